import { grantsVerification } from '../../../core/src/internal.js';
import type { Disabler, StoredCredential } from '../contracts/store.js';
import type { Account } from '../contracts/user-provider.js';
import { judgeWithdrawal } from '../store/rules.js';

/** A passkey that is about to be taken out of use. */
export interface Withdrawal {
  how: 'disable' | 'remove';
  by: Disabler;
  /** `null` if the account is disabled, and has no way in to lose. */
  account: Account | null;
  held: StoredCredential[];
}

/** Which passkeys one of the firewall's endpoints takes. */
export type Entrance = 'off' | 'any' | 'verifying';

/** What the app's settings make of a user's ways in. */
export interface WayInRules {
  allowLastRemoval: boolean;
  login: Entrance;
  secondFactor: Entrance;
}

/** Whether the store must refuse to take the user's last enabled passkey. */
export function mustKeepOne({ how, by, account, held }: Withdrawal, rules: WayInRules): boolean {
  if (rules.allowLastRemoval || !account) return false;
  if (!account.hasOtherLogin) return true;
  // The second factor turns away a user whose passkeys are all disabled, password or not.
  const leavesDisabled = how === 'disable' || held.length > 1;
  return by === 'owner' && leavesDisabled && rules.secondFactor !== 'off';
}

/** Whether every way in that this user has demands a passkey that verifies them. */
export function needsVerifying(
  { hasOtherLogin }: Pick<Account, 'hasOtherLogin'>,
  { login, secondFactor }: WayInRules,
): boolean {
  if (login === 'any') return false;
  return hasOtherLogin || login === 'off' ? secondFactor === 'verifying' : true;
}

/** Whether this passkey has to stay, as the last enabled one or the last that is known to get its user in. */
export function isLastWayIn(withdrawal: Withdrawal, key: string, rules: WayInRules): boolean {
  const { by, account, held } = withdrawal;
  const isLastOf = (some: StoredCredential[]): boolean =>
    judgeWithdrawal(some, key, mustKeepOne(withdrawal, rules)) === 'last_credential';
  // An admin must be able to take a stolen passkey, and can issue a link afterwards.
  const isStrict = by === 'owner' && account !== null && needsVerifying(account, rules);
  return (
    isLastOf(held) || (isStrict && isLastOf(held.filter((one) => grantsVerification(one, false))))
  );
}
