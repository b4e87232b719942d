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

/** What the app's settings make of a user's ways in. */
export interface WayInRules {
  allowLastRemoval: boolean;
  hasSecondFactor: boolean;
  /** Whether the firewall's login does. */
  requiresVerification: boolean;
}

/** Whether the store must refuse to take the user's last enabled passkey. */
export function mustKeepOne({ how, by, account, held }: Withdrawal, rules: WayInRules): boolean {
  if (rules.allowLastRemoval || !account) return false;
  if (!account.hasOtherLogin) return true;
  // The second factor turns away a user whose passkeys are all disabled, password or not.
  const leavesDisabled = how === 'disable' || held.length > 1;
  return by === 'owner' && leavesDisabled && rules.hasSecondFactor;
}

/** Whether this passkey has to stay, as the last enabled one or the last that the login is known to take. */
export function isLastWayIn(withdrawal: Withdrawal, key: string, rules: WayInRules): boolean {
  const { by, account, held } = withdrawal;
  const isLastOf = (some: StoredCredential[]): boolean =>
    judgeWithdrawal(some, key, mustKeepOne(withdrawal, rules)) === 'last_credential';
  // An admin must be able to take a stolen passkey, and can issue a link afterwards.
  const needsVerifying = rules.requiresVerification && by === 'owner' && !account?.hasOtherLogin;
  return (
    isLastOf(held) ||
    (needsVerifying && isLastOf(held.filter((one) => grantsVerification(one, false))))
  );
}
