import { describe, it } from '@jest/globals';
import { MemoryStore } from 'nestjs-webauthn';
import { storeCases } from './store-cases.js';

describe('MemoryStore', () => {
  const store = new MemoryStore();
  for (const { name, run } of storeCases) it(name, () => run(store));
});
