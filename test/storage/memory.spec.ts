import { describe, it } from '@jest/globals';
import { MemoryOptionsStorage, MemoryStore } from 'nestjs-webauthn';
import { optionsStorageContract, storeContract } from 'nestjs-webauthn/testing';

describe('MemoryStore', () => {
  const store = new MemoryStore();
  for (const { name, run } of storeContract) it(name, () => run(store));
});

describe('MemoryOptionsStorage', () => {
  const storage = new MemoryOptionsStorage();
  for (const { name, run } of optionsStorageContract) it(name, () => run(storage));
});
