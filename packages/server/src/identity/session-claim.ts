import type { HttpRequest } from '../contracts/exchange.js';
import { isToken } from '../contracts/token.js';
import type { Accounts } from '../users/accounts.js';
import { DISAGREEMENT, type AppTokens } from './app-tokens.js';
import { isFresh } from './fresh-users.js';
import { readRecord, type LoginRecord } from './login-record.js';
import type { Claim, VoidLogin } from './logins.js';
import type { SessionRecords } from './session-records.js';
import { hasPassportUser, sessionIdOf } from './session.js';
import type { StandIns } from './stand-ins.js';
import { ENDED } from './validity.js';

interface Parts {
  accounts: Accounts;
  records: SessionRecords;
  standIns: StandIns;
  tokens: AppTokens | null;
}

/** The resolver's user, or else the one that Passport or a guard of the app's has set. */
export async function readClaim(
  request: HttpRequest,
  { accounts, records, standIns, tokens }: Parts,
): Promise<Claim | VoidLogin | null> {
  const resolved = await tokens?.read(request);
  if (resolved?.kind === 'claim' && tokens) {
    // A resolver may let a session choose its user for each request, as by a header.
    const { id } = resolved.account;
    const isNew = id !== (readRecord(request)?.userId ?? id) && !standIns.actsFor(request, id);
    if (isNew && (await tokens.needsSession(request, id))) {
      standIns.note(request, id);
      if (await standIns.isDisabled(request)) return ENDED;
    }
    return tokens.seat(request, resolved);
  }
  const { user } = request;
  if (resolved || !user) return resolved ?? null;
  const account = accounts.describe(user);
  const isRestored =
    hasPassportUser(request) && (records.heldBy(request)?.userId ?? account.id) === account.id;
  if (tokens && !isRestored) return DISAGREEMENT;
  return { kind: 'claim', account, token: null, restrictions: null, isFresh: isFresh(request) };
}

/** Adds what the session remembers: the login's restrictions, and its proof if that is this user's. */
export function withRecord(request: HttpRequest, claim: Claim, record: LoginRecord | null): Claim {
  const isOwn =
    record?.token?.userId === claim.account.id && record.sessionId === sessionIdOf(request);
  const token = isOwn && isToken(record.token) ? record.token : claim.token;
  // Where the app's token and the session both restrict, the one that names a passkey is stricter.
  const restrictions =
    record?.passkey && !claim.restrictions?.passkey ? record : (claim.restrictions ?? record);
  return { ...claim, restrictions, token };
}
