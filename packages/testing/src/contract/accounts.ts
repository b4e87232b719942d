import assert from 'node:assert/strict';
import type { ContractCase } from './case.js';
import {
  assertSame,
  enrol,
  knownUser,
  newEntry,
  newLink,
  newUser,
  randomKey,
  randomText,
} from './records.js';

export const accountCases: ContractCase[] = [
  {
    name: 'keeps the first handle of a user at each relying party',
    async run(store) {
      const user = await knownUser(store);
      assert.equal(await store.ensureHandle(user, randomText()), user.userHandle);
      assert.equal(await store.findUserIdByHandle(user.rpId, user.userHandle), user.userId);
      assert.equal(await store.findUserIdByHandle('example.org', user.userHandle), null);
      const second = randomText();
      assert.equal(await store.ensureHandle({ ...user, rpId: 'example.org' }, second), second);
    },
  },
  {
    name: "refuses a handle that is another user's",
    async run(store) {
      const user = await knownUser(store);
      await assert.rejects(store.ensureHandle(newUser(), user.userHandle));
      assert.equal(await store.findUserIdByHandle(user.rpId, user.userHandle), user.userId);
    },
  },
  {
    name: 'counts the handle on an imported credential as taken by its user',
    async run(store) {
      const user = await knownUser(store);
      const { userHandle } = await enrol(store, user, { userHandle: randomText() });
      assert.equal(await store.findUserIdByHandle(user.rpId, userHandle), user.userId);
      await assert.rejects(store.ensureHandle(newUser(), userHandle));
      const entry = newEntry(newUser({ userHandle }));
      assert.equal(await store.createAccount(async () => entry), 'user_exists');
    },
  },
  {
    name: 'finds nobody by the empty handle of an imported credential',
    async run(store) {
      for (const user of [await knownUser(store), await knownUser(store)]) {
        await enrol(store, user, { userHandle: '' });
        assert.equal(await store.findUserIdByHandle(user.rpId, ''), null);
      }
    },
  },
  {
    name: 'creates an account with its handle and first credential',
    async run(store) {
      const user = newUser();
      const entry = newEntry(user);
      assert.equal(await store.createAccount(async () => entry), 'added');
      assertSame(await store.listCredentials(user), [entry.credential]);
      assert.equal(await store.ensureHandle(user, randomText()), user.userHandle);
    },
  },
  {
    name: 'never lets a sign-up touch an existing user or handle',
    async run(store) {
      const user = await knownUser(store);
      for (const same of [{ userId: user.userId }, { userHandle: user.userHandle }]) {
        const entry = newEntry(newUser(same));
        assert.equal(await store.createAccount(async () => entry), 'user_exists');
        assert.equal(await store.findCredential(entry.credential.key), null);
      }
    },
  },
  {
    name: 'keeps no handle from a sign-up whose credential is taken',
    async run(store) {
      const held = await enrol(store, await knownUser(store));
      const user = newUser();
      const entry = newEntry(user, { id: held.id });
      assert.equal(await store.createAccount(async () => entry), 'credential_taken');
      assert.equal(await store.findUserIdByHandle(user.rpId, user.userHandle), null);
      assertSame(await store.findCredential(held.key), held);
    },
  },
  {
    name: 'passes on the very error that createUser throws',
    async run(store) {
      const error = new Error('The name is taken.');
      await assert.rejects(
        store.createAccount(() => Promise.reject(error)),
        (thrown) => thrown === error,
      );
    },
  },
  {
    name: 'erases one user at every relying party, and nobody else',
    async run(store) {
      const here = await knownUser(store);
      const there = await knownUser(store, { userId: here.userId, rpId: 'example.org' });
      const other = await knownUser(store);
      const held = [];
      for (const user of [here, there, other]) {
        const link = newLink(user);
        await store.saveLink(link);
        held.push({ user, link, credential: await enrol(store, user) });
      }
      await store.eraseUser(here.userId);
      for (const { user, link, credential } of held) {
        const found = [
          await store.findCredential(credential.key),
          await store.findLink(link.key),
          await store.findUserIdByHandle(user.rpId, user.userHandle),
        ];
        assertSame(found, user === other ? [credential, link, user.userId] : [null, null, null]);
      }
    },
  },
  {
    name: 'erases a user at one relying party only, if it is named',
    async run(store) {
      const here = await knownUser(store);
      const there = await knownUser(store, { userId: here.userId, rpId: 'example.org' });
      const [gone, kept] = [await enrol(store, here), await enrol(store, there)];
      for (const user of [here, there]) await store.saveLink(newLink(user));
      await store.eraseUser(here.userId, here.rpId);
      assertSame(
        [await store.findCredential(gone.key), await store.findCredential(kept.key)],
        [null, kept],
      );
      assert.equal(await store.findUserIdByHandle(here.rpId, here.userHandle), null);
      assert.equal(await store.findUserIdByHandle(there.rpId, there.userHandle), there.userId);
      assertSame([await store.removeLinks(here), await store.removeLinks(there)], [0, 1]);
    },
  },
  {
    name: "removes one link or all, and only the owner's",
    async run(store) {
      const user = newUser();
      const first = newLink(user, { actorId: 'admin' });
      for (const link of [first, newLink(user), newLink(user)]) await store.saveLink(link);
      assert.equal(await store.removeLinks(newUser(), first.key), 0);
      assert.equal(await store.removeLinks({ ...user, rpId: 'example.org' }), 0);
      assertSame(await store.findLink(first.key), first);
      if (store.listLinks) {
        const listed = await store.listLinks(user.rpId, user.userId);
        assertSame([listed.length, listed.find(({ key }) => key === first.key)], [3, first]);
        assertSame(await store.listLinks('example.org', user.userId), []);
        assert.ok((await store.listLinks()).some(({ key }) => key === first.key));
        assert.ok((await store.listLinks(user.rpId)).some(({ key }) => key === first.key));
      }
      assert.equal(await store.removeLinks(user, first.key), 1);
      assert.equal(await store.findLink(first.key), null);
      assert.equal(await store.removeLinks(user), 2);
    },
  },
  {
    name: "refuses a link that is unknown, expired or another's",
    async run(store) {
      const user = await knownUser(store);
      const links = [
        newLink(user, { expiresAt: Date.now() - 1 }),
        newLink(newUser()),
        newLink({ ...user, rpId: 'example.org' }),
      ];
      for (const link of links) await store.saveLink(link);
      for (const link of [randomKey(), ...links.map(({ key }) => key)]) {
        assert.equal(await store.addCredential(newEntry(user), { limit: 9, link }), 'link_invalid');
      }
      assertSame(await store.listCredentials(user), []);
    },
  },
  {
    name: 'spends a link only when the credential is added',
    async run(store) {
      const user = await knownUser(store);
      const { id } = await enrol(store, user);
      const link = newLink(user);
      await store.saveLink(link);
      const add = (changes: object, limit: number): Promise<string> =>
        store.addCredential(newEntry(user, changes), { limit, link: link.key });
      assert.equal(await add({ id }, 9), 'credential_taken');
      assert.equal(await add({}, 1), 'too_many_credentials');
      assert.equal(await add({}, 9), 'added');
      assert.equal(await store.findLink(link.key), null);
    },
  },
];
