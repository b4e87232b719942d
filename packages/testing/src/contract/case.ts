import type { WebauthnStore } from '../../../server/src/internal.js';

/** One behaviour that a store must have. */
export interface ContractCase<Store = WebauthnStore> {
  name: string;
  /** Rejects if the store lacks the behaviour. It leaves its random records behind. */
  run: (store: Store) => Promise<void>;
}
