import { describe, expect, it } from '@jest/globals';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { startApp } from '../support/app.js';
import { A, B, at, deviceAt, relyingParty } from '../support/tenants.js';
import { open, outcome } from './steps.js';

/** Two tenants, each of which numbers its users from 1. */
async function start() {
  const users = [];
  const usersOf = (rpId) => users.filter((user) => user.rpId === rpId);
  const userProvider = {
    findById: async (id, { rpId }) => usersOf(rpId).find((user) => user.id === id) ?? null,
    findByName: async (name, { rpId }) => usersOf(rpId).find((user) => user.name === name) ?? null,
    describe: (user) => user,
    async create({ name }, { rpId }) {
      users.push({ id: String(usersOf(rpId).length + 1), name, rpId });
      return users.at(-1);
    },
  };
  const app = await startApp({ relyingParty, userProvider });
  const browserAt = (host: string) => at(host, app.browser());
  const ada = deviceAt(A);
  await signUp(browserAt(A), ada, { username: 'ada' });
  return { ...app, browserAt, ada };
}

describe('one tenant', () => {
  it.each([true, false])(
    "treats another's decoys as it does its real IDs, in a sign-up with presence %s",
    async (userPresent) => {
      const { browserAt } = await start();
      const replyFor = async (username: string) => {
        const [{ id }] = (await open(browserAt(A), '/login', { username })).allowCredentials;
        const overrides = { credentialId: id, userPresent };
        return (await signUp(browserAt(B), deviceAt(B), { username, overrides })).body;
      };
      const real = await replyFor('ada');
      expect(real.status).toBe('error');
      expect(await replyFor('nobody')).toEqual(real);
    },
  );

  it('keeps its user when the same id is erased at another', async () => {
    const { browserAt, service, ada } = await start();
    const bob = deviceAt(B);
    await signUp(browserAt(B), bob, { username: 'bob' });
    await service.eraseUser('1', { rpId: A });
    expect(await outcome(logIn(browserAt(A), ada))).toBe('401 credential_unknown');
    expect(await outcome(logIn(browserAt(B), bob))).toBe('201');
    await expect(service.eraseUser('1', { rpId: 'c.localhost' })).rejects.toThrow('c.localhost');
  });
});
