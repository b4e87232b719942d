import assert from 'node:assert/strict';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';
import type { App } from './apps.js';
import type { Answer, Client } from './client.js';
import {
  Model,
  TENANTS,
  type Account,
  type Holder,
  type Keeping,
  type Link,
  type Passkey,
  type Refusal,
} from './model.js';
import { originOf } from './site.js';

/** A client, with what the model says that it holds. */
export interface Browser extends Holder {
  client: Client;
}

const [HOME, ABROAD] = TENANTS;
let worlds = 0;

/** An account's first passkeys. Making them anew would take longer than most sequences. */
interface Stock {
  userId: string;
  passkeys: { verifies: boolean; device: SoftwareAuthenticator; credential }[];
}
const stocks = new WeakMap<App, Map<string, Stock>>();

export const nth = <Item>(items: readonly Item[], index: number) => items[index % items.length]!;

/** One sequence's people and things: each in the model, and for real. */
export class World {
  readonly model: Model;
  readonly browsers: Browser[];
  /** An admin whom nothing ever happens to. */
  readonly staff: Browser;
  readonly devices = new Map<Passkey, { device: SoftwareAuthenticator; key: string }>();
  readonly linkTokens = new Map<Link, string>();

  constructor(
    readonly app: App,
    keeping: Keeping,
    readonly newClient: () => Client,
    /** Counts a state that the sequence has reached. */
    readonly reach: (state: string) => void,
    readonly passTime: (milliseconds: number) => void,
  ) {
    const serial = ++worlds;
    const person = (name: string, tenant: string, hasPassword: boolean, isAdmin: boolean) => ({
      id: `${name}-${serial}`,
      tenant,
      hasPassword,
      isAdmin,
      isDisabled: false,
    });
    this.model = new Model(keeping, [
      person('member', HOME, true, false),
      person('admin', HOME, false, true),
      // Another person, whose id at their tenant happens to be the same.
      person('member', ABROAD, true, true),
    ]);
    const browser = (): Browser => ({ client: newClient(), ticket: {} });
    this.browsers = [browser(), browser()];
    this.staff = browser();
    const staff = person('staff', HOME, true, true);
    const namesake = { ...staff, tenant: ABROAD };
    for (const account of [...this.model.accounts, staff, namesake]) app.site.add(account);
    this.model.logIn(this.staff, staff, null);
  }

  /** Logs the staff in, and gives accounts their first passkeys. `true` is one that verifies. */
  async populate(first: readonly (readonly boolean[])[]) {
    const userId = this.staff.ticket.login?.account.id;
    await this.staff.client.send(HOME, '/app/password', { userId });
    for (const [index, account] of this.model.accounts.entries()) {
      const kinds = first[index] ?? [];
      const stock = stocks.get(this.app) ?? new Map<string, Stock>();
      stocks.set(this.app, stock);
      const name = `${index} ${kinds.join()}`;
      const known = stock.get(name);
      stock.set(
        name,
        await (known ? this.#inherit(account, known) : this.#enrolFirst(account, kinds)),
      );
    }
  }

  async #enrolFirst(account: Account, kinds: readonly boolean[]): Promise<Stock> {
    const owner = { rpId: account.tenant, userId: account.id };
    for (const verifies of kinds) {
      const link = await this.app.service.issueEnrollmentLink(account.id, owner);
      const extra = { token: link.url.split('#token=')[1] };
      const answer = await this.enrol(this.newClient(), '/redeem', account, verifies, extra);
      assert.ok(answer.status < 300, 'A first passkey was refused.');
    }
    const passkeys = this.model.heldBy(account).map(async (passkey) => {
      const { device, key } = this.devices.get(passkey)!;
      return {
        verifies: passkey.verifies,
        device,
        credential: await this.app.site.store.findCredential(key),
      };
    });
    return { userId: account.id, passkeys: await Promise.all(passkeys) };
  }

  /** Moves the passkeys of an earlier sequence's account, as they were when new, to this one. */
  async #inherit(account: Account, { userId, passkeys }: Stock): Promise<Stock> {
    const [{ store }, owner] = [this.app.site, { rpId: account.tenant, userId: account.id }];
    await this.app.service.eraseUser(userId, owner);
    for (const { verifies, device, credential } of passkeys) {
      await store.ensureHandle(owner, credential.userHandle);
      const entry = { credential: { ...credential, ...owner }, evidence: null };
      assert.equal(await store.addCredential(entry, { limit: 9 }), 'added');
      const passkey: Passkey = { account, verifies, state: 'enabled', withdrawnAt: 0 };
      this.model.passkeys.push(passkey);
      this.devices.set(passkey, { device, key: credential.key });
    }
    return { userId: account.id, passkeys };
  }

  /** The tenant of the browser's login, or if it `strays`, the other one. */
  tenantOf({ ticket }: Browser, strays = false): string {
    const isHome = ((ticket.login ?? ticket.pending)?.account.tenant ?? HOME) === HOME;
    return isHome === strays ? ABROAD : HOME;
  }

  /** Picks the passkey of the browser's login, one of its user's, or anyone's. */
  passkeyFor({ ticket }: Browser, { among, index }: { among: string; index: number }): Passkey {
    const { passkeys } = this.model;
    if (among === 'login' && ticket.login?.passkey) return ticket.login.passkey;
    const account = (ticket.login ?? ticket.pending)?.account;
    const own = account && among !== 'all' ? this.model.heldBy(account) : [];
    return nth(own.length > 0 ? own : passkeys, index);
  }

  /** Signs with this passkey, whatever the options allow. */
  signWith(passkey: Passkey) {
    const { device } = this.devices.get(passkey)!;
    return (options) =>
      device.get({ ...options, rpId: passkey.account.tenant, allowCredentials: [] });
  }

  /** Tries to add a passkey, and tells the model if that worked. */
  async enrol(client: Client, path: string, account: Account, verifies: boolean, extra = {}) {
    const origin = originOf(account.tenant);
    const device = new SoftwareAuthenticator({ origin, userVerified: verifies });
    const respond = (options) => device.create(options);
    const answer = await client.ceremony(account.tenant, path, respond, extra);
    assert.ok(!answer.body.bearer, 'Proof belongs to its prover: an enrolment handed out a token.');
    if (answer.status < 300) {
      if (!this.model.isProtected(account)) this.model.endOwnLinks(account);
      const passkey: Passkey = {
        account,
        verifies,
        state: 'enabled',
        withdrawnAt: 0,
        enrolledAt: Date.now(),
      };
      this.model.passkeys.push(passkey);
      this.devices.set(passkey, { device, key: answer.body.key });
    }
    return answer;
  }

  /** Holds an answer to the model's verdict, in both directions. Returns whether it was allowed. */
  judge(what: string, refusal: Refusal, { status, body }: Answer): boolean {
    const isAllowed = status < 300 && !body.isRefused;
    const got = `${status} ${body.errorCode ?? ''}`;
    assert.ok(status < 500, `${what} failed with ${got}`);
    if (refusal) assert.ok(!isAllowed, `${what} was allowed. ${refusal}.`);
    else assert.ok(isAllowed, `${what} should be allowed, and got ${got}`);
    this.reach(refusal ?? `allowed: ${what}`);
    return isAllowed;
  }
}
