import assert from 'node:assert/strict';
import type { OptionsStorage } from '../../../server/src/internal.js';
import type { ContractCase } from './case.js';
import { AWKWARD_TEXTS, assertSame, assertTally, inAMinute, race, randomKey } from './records.js';

/**
 * What every `OptionsStorage` must do. `storeContract` includes it.
 *
 * @example
 * for (const { name, run } of optionsStorageContract) it(name, () => run(storage));
 */
export const optionsStorageContract: readonly ContractCase<OptionsStorage>[] = [
  {
    name: 'gives a ceremony back once',
    async run(storage) {
      const [key, other] = [randomKey(), randomKey()];
      await storage.saveCeremony(key, '{"n":1}', inAMinute());
      await storage.saveCeremony(other, '{"n":2}', inAMinute());
      assert.equal(await storage.takeCeremony(key), '{"n":1}');
      assert.equal(await storage.takeCeremony(key), null);
      assert.equal(await storage.takeCeremony(other), '{"n":2}');
    },
  },
  {
    name: 'gives null for a ceremony that was never saved',
    async run(storage) {
      assert.equal(await storage.takeCeremony(randomKey()), null);
    },
  },
  {
    name: 'keeps the text of a ceremony exactly, over 64 KiB too',
    async run(storage) {
      for (const text of [...AWKWARD_TEXTS, 'é'.repeat(40_000)]) {
        const [key, ceremony] = [randomKey(), `{"z": ${JSON.stringify(text)},  "a": 1.0}`];
        await storage.saveCeremony(key, ceremony, inAMinute());
        assert.equal(await storage.takeCeremony(key), ceremony);
      }
    },
  },
  {
    name: 'keeps each of many ceremonies that are saved at once',
    async run(storage) {
      const keys = Array.from({ length: 24 }, randomKey);
      await Promise.all(keys.map((key) => storage.saveCeremony(key, `"${key}"`, inAMinute())));
      assertSame(
        await Promise.all(keys.map((key) => storage.takeCeremony(key))),
        keys.map((key) => `"${key}"`),
      );
    },
  },
  {
    name: 'gives a ceremony to one of many simultaneous takers',
    async run(storage) {
      // A pool that is still opening its connections serves the first round one by one.
      for (let round = 0; round < 5; round++) {
        const key = randomKey();
        await storage.saveCeremony(key, '{}', inAMinute());
        assertTally(await race(100, () => storage.takeCeremony(key)), { '{}': 1, null: 99 });
      }
    },
  },
];
