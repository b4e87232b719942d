import assert from 'node:assert/strict';
import type { ContractCase } from './case.js';
import {
  assertSame,
  assertTally,
  enrol,
  knownUser,
  newEntry,
  newLink,
  newUser,
  race,
  randomText,
  use,
} from './records.js';

export const raceCases: ContractCase[] = [
  {
    name: 'agrees on one handle and one secret among simultaneous callers',
    async run(store) {
      const user = newUser();
      const handles = await race(12, () => store.ensureHandle(user, randomText()));
      assertTally(handles, { [await store.ensureHandle(user, randomText())]: 12 });
      const secrets = await race(12, () => store.ensureSecret(randomText()));
      assertTally(secrets, { [await store.ensureSecret(randomText())]: 12 });
    },
  },
  {
    name: 'gives a credential ID to one of many simultaneous users',
    async run(store) {
      const id = randomText();
      const users = await race(12, () => knownUser(store));
      const outcomes = await Promise.all(
        users.map((user) => store.addCredential(newEntry(user, { id }), { limit: 9 })),
      );
      assertTally(outcomes, { added: 1, credential_taken: 11 });
    },
  },
  {
    name: 'lets one of many simultaneous enrolments spend a link',
    async run(store) {
      const user = await knownUser(store);
      const link = newLink(user);
      await store.saveLink(link);
      const outcomes = await race(12, () =>
        store.addCredential(newEntry(user), { limit: 64, link: link.key }),
      );
      assertTally(outcomes, { added: 1, link_invalid: 11 });
      assert.equal((await store.listCredentials(user)).length, 1);
    },
  },
  {
    name: 'holds the limit per user under simultaneous enrolments',
    async run(store) {
      const user = await knownUser(store);
      const outcomes = await race(12, () => store.addCredential(newEntry(user), { limit: 3 }));
      assertTally(outcomes, { added: 3, too_many_credentials: 9 });
      assert.equal((await store.listCredentials(user)).length, 3);
    },
  },
  {
    name: 'keeps one credential when all are removed or disabled at once',
    async run(store) {
      const user = await knownUser(store);
      const held = await race(8, () => enrol(store, user));
      const outcomes = await Promise.all(
        held.map(({ key }, index) =>
          index % 2
            ? store.removeCredential(user, key, { keepOne: true })
            : store.setCredentialDisabled(user, key, { disabled: true, keepOne: true }),
        ),
      );
      assertTally(outcomes, { done: 7, last_credential: 1 });
      assert.equal((await store.listCredentials(user)).filter((one) => !one.disabled).length, 1);
    },
  },
  {
    name: 'ends on the highest of racing counters',
    async run(store) {
      const { key } = await enrol(store, await knownUser(store));
      const outcomes = await race(12, (index) =>
        store.recordUse(key, { ...use, signCount: 4294967295 - index }),
      );
      assertTally(outcomes.map(Boolean), { true: 12 });
      assert.equal((await store.findCredential(key))?.signCount, 4294967295);
    },
  },
  {
    name: 'creates simultaneous accounts, whatever becomes of the others',
    async run(store) {
      const refusal = new Error('refused');
      const entries = Array.from({ length: 12 }, () => newEntry(newUser()));
      const found = await Promise.all(
        entries.map(async (entry, index) => {
          const createUser = async (): Promise<typeof entry> => {
            await new Promise((resolve) => setTimeout(resolve, 1));
            if (index % 3 === 0) throw refusal;
            return entry;
          };
          await store
            .createAccount(createUser)
            .catch((error: unknown) => assert.equal(error, refusal));
          return store.findCredential(entry.credential.key);
        }),
      );
      assertSame(
        found,
        entries.map(({ credential }, index) => (index % 3 ? credential : null)),
      );
    },
  },
  {
    name: 'lets one of many simultaneous sign-ups have a user id, or a credential ID',
    async run(store) {
      const [userId, id] = [randomText(), randomText()];
      assertTally(
        await race(8, () => store.createAccount(async () => newEntry(newUser({ userId })))),
        { added: 1, user_exists: 7 },
      );
      assertTally(
        await race(8, () => store.createAccount(async () => newEntry(newUser(), { id }))),
        { added: 1, credential_taken: 7 },
      );
    },
  },
  {
    name: 'answers calls made from inside more sign-ups than a pool has connections',
    async run(store) {
      const user = await knownUser(store);
      const outcomes = await race(24, () =>
        store.createAccount(async () => {
          assert.equal(await store.findUserIdByHandle(user.rpId, user.userHandle), user.userId);
          await race(2, () => enrol(store, user));
          return newEntry(newUser());
        }),
      );
      assertTally(outcomes, { added: 24 });
      assert.equal((await store.listCredentials(user)).length, 48);
    },
  },
];
