import assert from 'node:assert/strict';
import type { RegistrationEvidence } from '../../../server/src/internal.js';
import type { ContractCase } from './case.js';
import {
  AWKWARD_TEXTS,
  assertSame,
  enrol,
  knownUser,
  newEntry,
  newLink,
  randomKey,
  randomText,
} from './records.js';

export const valueCases: ContractCase[] = [
  {
    name: 'keeps a 1023-byte ID, an ML-DSA-87 key and the highest counter',
    async run(store) {
      const held = await enrol(store, await knownUser(store, { userHandle: randomText(64) }), {
        id: randomText(1023),
        publicKey: randomText(2602),
        algorithm: -50,
        signCount: 4294967295,
        lastUsedAt: 4_102_444_800_001,
      });
      assertSame(await store.findCredential(held.key), held);
    },
  },
  {
    name: 'keeps members of a record that it does not know',
    async run(store) {
      const future = { label: 'New', extensions: { prf: true, sizes: [1, null] }, $json: '1' };
      const held = await enrol(store, await knownUser(store), future);
      assertSame(await store.findCredential(held.key), held);
    },
  },
  {
    name: 'tells apart IDs, user ids and handles that differ only in case or padding',
    async run(store) {
      const stem = randomText(30);
      const held = [];
      for (const [end, userEnd] of [
        ['abcd', 'a'],
        ['ABCD', 'A'],
        ['Abcd', 'a '],
        ['aBcd', '\ud800'],
        ['abCd', '\ud801'],
      ] as const) {
        const user = await knownUser(store, { userId: stem + userEnd, userHandle: stem + end });
        held.push(await enrol(store, user, { id: stem + end }));
      }
      for (const one of held) {
        assertSame(await store.listCredentials(one), [one]);
        assert.equal(await store.findUserIdByHandle(one.rpId, one.userHandle), one.userId);
      }
    },
  },
  {
    name: 'keeps any user id and label exactly, however long or numeric',
    async run(store) {
      for (const text of [...AWKWARD_TEXTS, '42', 'é'.repeat(40_000)]) {
        const user = await knownUser(store, { userId: text });
        const held = await enrol(store, user, { label: text });
        const link = newLink(user, { actorId: text });
        await store.saveLink(link);
        assertSame(await store.listCredentials(user), [held]);
        assertSame(await store.findLink(link.key), link);
        assert.equal(await store.findUserIdByHandle(user.rpId, user.userHandle), text);
        await store.eraseUser(text);
      }
    },
  },
  {
    name: 'keeps evidence of over 64 KiB, and shows it only in a scan',
    async run(store) {
      const user = await knownUser(store);
      const { credential } = newEntry(user);
      const evidence: RegistrationEvidence = {
        endpoint: 'firewall.registration',
        options: {
          rp: { id: user.rpId, name: 'Example' },
          user: { id: user.userHandle, name: 'name', displayName: 'Name' },
          challenge: randomKey(),
          pubKeyCredParams: [{ type: 'public-key', alg: -7 }],
        },
        response: { attestationObject: randomText(70_000), texts: AWKWARD_TEXTS },
      };
      assert.equal(await store.addCredential({ credential, evidence }, { limit: 1 }), 'added');
      assertSame(await store.findCredential(credential.key), credential);
      const before = (BigInt(`0x${credential.key}`) - 1n).toString(16).padStart(32, '0');
      assertSame(await store.scanCredentials(before, 1), [{ credential, evidence }]);
    },
  },
];
