import { describe, expect, it } from '@jest/globals';
import { TABLE, verdictOf } from './table.js';

const CALLERS = 'anonymous unrecognised void pending loggedIn present verified recent'.split(' ');
const STANDINGS = ['none', 'weak', 'protected', 'suspended', 'disabled'];
const CHANGES = ['enrol', 'replace', 'issueLink', 'withdraw', 'enable', 'unlock'];
const ASKED_ABOUT = {
  logIn: ['nobody'],
  secondFactor: ['nobody'],
  resume: ['nobody'],
  logOut: ['nobody'],
  verify: ['self', 'other', 'nobody'],
  verifySame: ['self', 'other'],
  confirm: ['self', 'nobody'],
  search: ['nobody'],
  inspect: ['self', 'other'],
  ...Object.fromEntries(CHANGES.map((name) => [name, ['self', 'other']])),
  enrol: ['self', 'other', 'link'],
  replace: ['self', 'other', 'link'],
};

/** The rules in prose order, sharing nothing with the table. */
function expected(operation, caller, relation, standing) {
  const isGone = standing === 'disabled';
  if (!ASKED_ABOUT[operation].includes(relation)) return 'access_denied';
  if (operation === 'logIn' || operation === 'logOut') return 'allow';
  if (operation === 'secondFactor') return caller === 'pending' ? 'allow' : 'not_authenticated';
  if (operation === 'resume')
    return CALLERS.slice(4).includes(caller) ? 'allow' : 'not_authenticated';
  if (relation === 'link') return isGone ? 'link_invalid' : 'allow';
  if (caller === 'void') return 'not_authenticated';
  if (operation === 'verify' && relation !== 'self') return isGone ? 'user_not_found' : 'allow';
  if (caller === 'pending') return 'not_authenticated';
  if (operation === 'search') return caller === 'anonymous' ? 'not_authenticated' : 'allow';

  if (['verify', 'verifySame', 'confirm'].includes(operation)) {
    const isStranger = caller === 'anonymous' || caller === 'unrecognised';
    if (isStranger || relation === 'nobody') return 'not_authenticated';
    if (isGone) return 'user_not_found';
    if (relation === 'other') return 'access_denied';
    return standing === 'suspended' ? 'no_credentials' : 'allow';
  }
  const isCleaningUp = relation === 'other' && ['inspect', 'withdraw'].includes(operation);
  if (isGone && !isCleaningUp) return 'user_not_found';
  if (relation === 'other' || operation === 'inspect') return 'allow';
  if (operation === 'unlock' || standing === 'suspended') return 'access_denied';
  return standing === 'protected' && caller !== 'recent' ? 'stepUp' : 'allow';
}

describe('the table of who may do what', () => {
  it.each(Object.keys(ASKED_ABOUT))('follows the rules in every cell of %s', (operation) => {
    const cells = CALLERS.flatMap((caller) =>
      ['nobody', 'self', 'other', 'link'].flatMap((relation) =>
        STANDINGS.map((standing) => [operation, caller, relation, standing]),
      ),
    );
    expect(cells.filter((cell) => verdictOf(...cell) !== expected(...cell))).toEqual([]);
  });

  it('has no other operation, and hands out a token only for a proof of its user', () => {
    expect(Object.keys(TABLE).sort()).toEqual(Object.keys(ASKED_ABOUT).sort());
    const handing = Object.keys(TABLE).filter((name) => TABLE[name].handsToken);
    expect(handing).toEqual(['logIn', 'secondFactor', 'resume', 'verify', 'verifySame']);
  });
});
