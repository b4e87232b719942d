import type { AssertableRecord } from '../credential-record.js';
import { WebauthnError } from '../errors.js';
import type { AuthenticatorData } from '../response/authenticator-data.js';

/** A signature counter, from an assertion whose signature holds. */
export interface CounterReading {
  /** The record as stored, with the counter that was seen before. */
  credential: AssertableRecord;
  /** The counter in this assertion. */
  signCount: number;
  /** Whether it failed to rise. 0 after 0 is normal, and does not count. */
  regressed: boolean;
  /**
   * Whether this assertion says that the credential can be synced. A clone can claim it, so prefer
   * the record's where that is known.
   */
  backupEligible?: boolean;
  /** Whether this assertion says that the credential is backed up. */
  backupState?: boolean;
  /** Whether this assertion says that the user was verified. */
  userVerified?: boolean;
}

/** `disable` refuses the login, and has the module disable the credential too. */
export type CounterVerdict = 'accept' | 'refuse' | 'disable';

/** Decides what a signature counter means. It is asked at every login. */
export interface CounterChecker {
  checkCounter(reading: CounterReading): CounterVerdict | Promise<CounterVerdict>;
}

/** Copies of a synced passkey count apart. For any other, a counter that falls means a clone. */
export const defaultCounterChecker: CounterChecker = {
  checkCounter: ({ credential, regressed, backupEligible }) =>
    regressed && (credential.backupEligible ?? backupEligible) !== true ? 'refuse' : 'accept',
};

export async function checkCounter(
  credential: AssertableRecord,
  { signCount, backupEligible, backupState, userVerified }: AuthenticatorData,
  checker: CounterChecker,
): Promise<void> {
  const regressed = credential.signCount > 0 && signCount <= credential.signCount;
  const reading = { credential, signCount, regressed, backupEligible, backupState, userVerified };
  if ((await checker.checkCounter(reading)) !== 'accept') {
    const message = `The counter was ${credential.signCount}, and is now ${signCount}.`;
    const isNowSynced = regressed && backupEligible && credential.backupEligible === false;
    const mend = isNowSynced
      ? ' It was enrolled as device-bound, and signs as synced. Enrol it anew, or accept it in a counterChecker.'
      : '';
    throw new WebauthnError('counter_refused', message + mend);
  }
}
