import type { HttpRequest } from '../contracts/exchange.js';
import type { Tenants } from '../tenants/tenants.js';
import type { Accounts } from '../users/accounts.js';
import { identityOf, strengthOf, type Caller } from './caller.js';
import type { GuardUsers } from './guard-users.js';
import { isHandshake } from './handshake.js';
import { readRecord } from './login-record.js';
import type { Claim, Identity, Logins } from './logins.js';
import { followsAnother, holdToProver, type Hold } from './prover.js';
import { rawOf } from './seat.js';
import { ENDED, FOREIGN, type Validity } from './validity.js';

/** Knows who is calling. */
export class Identities {
  constructor(
    private readonly parts: {
      logins: Logins;
      tenants: Tenants;
      validity: Validity;
      accounts: Accounts;
      guardUsers: GuardUsers;
      recentSeconds: number;
    },
  ) {}

  async callerOf(request: HttpRequest): Promise<Caller> {
    const { logins, tenants, validity, guardUsers } = this.parts;
    const { pending } = logins.readNotes(request);
    if (pending && pending.expiresAt > Date.now()) {
      const isHere = pending.rpId === (await validity.tenantOf(request));
      return isHere ? { kind: 'pending', userId: pending.userId } : FOREIGN;
    }
    const claim = await logins.read(request);
    if (claim?.kind !== 'claim') return claim ?? { kind: 'anonymous' };

    // Passkey facts count at their tenant alone, where a plain login may serve the app's other hosts.
    const here = claim.token ? (await tenants.of(request)).id : await validity.tenantOf(request);
    const raw = rawOf(request);
    const hasRival =
      raw !== request &&
      !!raw.user &&
      (await guardUsers.isAnother(request, raw.user, claim.account));
    const isSecond = !claim.dispute && followsAnother(request, claim.account.id);
    const dispute = hasRival ? 'rival' : isSecond && 'follows';
    const caller = await this.judge(dispute ? { ...claim, dispute } : claim, here);
    if (caller.kind === 'void') await logins.disown(request, caller);
    return caller;
  }

  /** What a claim counts for at the tenant `here`, now that some passkeys may be gone. */
  async judge(claim: Claim, here: string | null): Promise<Caller> {
    const { validity, recentSeconds } = this.parts;
    const { account, restrictions, isFresh } = claim;
    const fault = restrictions && (await validity.faultOf(restrictions, here));
    if (fault) return fault;
    const passkey = restrictions?.userId === account.id ? restrictions.passkey : null;
    const { dispute } = claim;
    if (dispute)
      return { kind: 'loggedIn', identity: { account, passkey, token: null, isFresh, dispute } };
    // A socket's user may have changed while its step-up was being verified.
    // And a session's proof may be another tenant's than the token beside it.
    const shown = claim.token?.userId === account.id && claim.token.rpId === here && claim.token;
    const token = shown ? await validity.proofOf(shown, passkey) : null;
    const identity = await this.#confirmed(
      { account, passkey, token, isFresh },
      here,
      restrictions?.rpId,
    );
    return identity ? { kind: strengthOf(token, recentSeconds), identity } : ENDED;
  }

  /**
   * The app's own serializer may keep a user whose account has since been disabled. The provider
   * must know whoever has used a passkey, and need not know the app's other logins.
   */
  async #confirmed(
    identity: Identity,
    here: string | null,
    home: string | null = null,
  ): Promise<Identity | null> {
    const { account, passkey, token, isFresh } = identity;
    const rpId = here ?? home;
    if (isFresh || rpId === null || (!passkey && !token)) return identity;
    const current = await this.parts.accounts.byId(account.id, rpId);
    // A client may choose a host that is no tenant. That shelters no disabled account, and has no roles.
    if (here === null) return current && identity;
    return current && { ...identity, account: { ...current, user: account.user }, isFresh: true };
  }

  /** Keeps the request with this user, whose proof has let it in. */
  holdTo(request: HttpRequest, { account }: Identity, hold: Hold = 'guard'): void {
    const { guardUsers, logins } = this.parts;
    const stamp = readRecord(request)?.stamp;
    holdToProver(request, {
      hold,
      // Not `req.user`, which another field's guard may have changed while the check was waiting.
      user: account.user,
      isAnother: (user) => guardUsers.isAnother(request, user, account),
      async undo() {
        // A refusal is whole, also where that guard has logged the other user in.
        if (!logins.isStateless && readRecord(request)?.stamp !== stamp)
          await logins.logOut(request);
      },
    });
  }

  /** Says who is logged in, and what their passkey has shown, as far as that passkey still counts. */
  async identify(request: HttpRequest): Promise<Identity | null> {
    return identityOf(await this.callerOf(request));
  }

  /** For a request that the app hands in, which may be a socket's. */
  async refreshIfOld(request: HttpRequest): Promise<void> {
    if (isHandshake(request)) await this.refresh(request);
  }

  /** Makes the next judgement of a request that lives on read its login anew. */
  async refresh(request: HttpRequest): Promise<void> {
    const { logins } = this.parts;
    await logins.refresh(request);
    // Unseats a user whose passkey is gone, also where the judgement will ask for no login.
    if (logins.isStateless && request.user) await this.callerOf(request);
  }
}
