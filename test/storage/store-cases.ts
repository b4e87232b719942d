import { accountCases } from './cases/accounts.js';
import { credentialCases } from './cases/credentials.js';
import { raceCases } from './cases/races.js';
import { valueCases } from './cases/values.js';
import type { StoreCase } from './records.js';

/** What every `WebauthnStore` must do. The cases may share one store, one after the other. */
export const storeCases: StoreCase[] = [
  ...accountCases,
  ...credentialCases,
  ...valueCases,
  ...raceCases,
];
