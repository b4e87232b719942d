import { describe, expect, it } from '@jest/globals';
import { checkCounter } from './counter.js';

const refusing = { checkCounter: () => 'refuse' };

describe('the refusal of a counter', () => {
  it.each([
    [false, true, 3, true],
    [false, true, 9, false],
    [false, false, 3, false],
    [true, true, 3, false],
    [null, true, 3, false],
  ])(
    'of a passkey enrolled with eligibility %s, which signs %s and %d, advises enrolling anew: %s',
    async (enrolled, backupEligible, signCount, isAdvised) => {
      const credential = { signCount: 5, backupEligible: enrolled };
      const checking = checkCounter(credential, { signCount, backupEligible }, refusing);
      const { code, message } = await checking.catch((error) => error);
      expect(code).toBe('counter_refused');
      expect(message).toMatch(isAdvised ? /Enrol it anew.*counterChecker\.$/ : /is now \d\.$/);
    },
  );
});
