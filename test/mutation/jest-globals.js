// What the specs import from `@jest/globals`, made of Mocha's runner and Jest's own libraries.
import { bind } from 'jest-each';
import { ModuleMocker } from 'jest-mock';

export { expect } from 'expect';

const mocha = globalThis;

export const { afterEach, beforeEach } = mocha;
export const jest = new ModuleMocker(globalThis);

export const describe = (title, body) => mocha.describe(title, body);
describe.each = bind(describe, false);

// Stryker keeps the time. Mocha's own limit would kill mutants on a slow machine.
export const it = (title, body) => mocha.it(title, body).timeout(0);
it.each = bind(it, false);
