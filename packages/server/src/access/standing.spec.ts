import { describe, expect, it } from '@jest/globals';
import { standingOf, stepUpCredentials } from './standing.js';
import { mustKeepOne } from './way-in.js';

const [pin, touch] = [true, false].map((uvInitialized) => ({ uvInitialized, disabled: false }));
const [locked, paused] = ['admin', 'owner'].map((disabledBy) => (one) => ({
  ...one,
  disabled: true,
  disabledBy,
}));

describe('an account', () => {
  it.each([
    ['no passkey', 'none', [], []],
    ['a touch-only key', 'weak', [touch], [touch]],
    ['a PIN beside it', 'protected', [touch, pin, paused(pin)], [pin]],
    ['a PIN that its owner disabled', 'weak', [touch, paused(pin)], [touch]],
    ['a PIN that an admin disabled', 'suspended', [touch, locked(pin)], []],
    ['one of two keys locked', 'weak', [touch, locked(touch)], [touch]],
    ['its last key locked', 'suspended', [locked(touch)], []],
  ])('with %s is %s', (_, standing, held, forStepUp) => {
    expect(standingOf(held, { strict: false })).toBe(standing);
    expect(stepUpCredentials(held, { strict: false })).toEqual(forStepUp);
  });
});

describe('the last enabled passkey', () => {
  const password = { account: { hasOtherLogin: true } };
  const twoFactors = { secondFactor: 'any' };

  it.each([
    ['is kept as the only way in', {}, {}, true],
    ['may go where the endpoint allows it', {}, { allowLastRemoval: true }, false],
    ['of a disabled account may go', { account: null }, {}, false],
    ['may go beside a password', password, {}, false],
    ['is kept enabled as a second factor', password, twoFactors, true],
    ['may be disabled by an admin', { ...password, by: 'admin' }, twoFactors, false],
    ['may be removed as a second factor', { ...password, how: 'remove' }, twoFactors, false],
    [
      'is kept if disabled ones would be left',
      { ...password, how: 'remove', held: [pin, paused(pin)] },
      twoFactors,
      true,
    ],
  ])('%s', (_, changes, rules, isKept) => {
    const withdrawal = { how: 'disable', by: 'owner', account: {}, held: [pin], ...changes };
    expect(mustKeepOne(withdrawal, { secondFactor: 'off', ...rules })).toBe(isKept);
  });
});
