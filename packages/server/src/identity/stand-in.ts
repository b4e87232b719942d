import type { HttpRequest } from '../contracts/exchange.js';
import type { Owner } from '../contracts/store.js';
import type { Accounts } from '../users/accounts.js';
import { isFresh } from './fresh-users.js';
import { readRecord } from './login-record.js';

/**
 * The user who made this session's login and now acts for another, so that nothing else loads their
 * account. The provider need not know the app's other logins: it must have given us this one.
 */
export function standInOf(request: HttpRequest, accounts: Accounts): Owner | null {
  const record = readRecord(request);
  if (!record?.userId || !record.rpId) return null;
  const { userId, rpId, passkey, standIn } = record;
  const isProvided = request.user && (passkey !== null || isFresh(request));
  const actsFor = standIn ?? (isProvided ? accounts.idOf(request.user) : null);
  return actsFor !== null && actsFor !== userId ? { userId, rpId } : null;
}
