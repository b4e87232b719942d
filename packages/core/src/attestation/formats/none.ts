import type { AttestationFormat } from '../format.js';

/** Section 8.7. */
export const none: AttestationFormat = {
  name: 'none',
  verify({ fields }) {
    if (fields.size > 0) throw new Error('The statement is not empty.');
    return { type: 'none', chain: [] };
  },
};
