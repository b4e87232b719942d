import type { AttestationFormat } from '../format.js';
import { contentsOf, requireExtension } from './certificate.js';
import { attestedBytes, checkIsCredentialKey, checkSignature, leafOf, signerOf } from './fields.js';
import { readKeyDescription, type KeyDescription } from './key-description.js';

const KEY_DESCRIPTION_EXTENSION = '1.3.6.1.4.1.11129.2.1.17';
const ORIGIN_GENERATED = 0;
const PURPOSE = { sign: 2, verify: 3 };

/** An absent origin or purpose passes: the specification's own test vector has neither. */
function checkAuthorizations({ allApplications, origins, purposes }: KeyDescription): void {
  if (allApplications) throw new Error('The key is open to all applications.');
  if (origins.some((origin) => origin !== ORIGIN_GENERATED)) {
    throw new Error('The key was not generated in the keystore.');
  }
  // Anyone can verify with a public key, so that purpose grants nothing.
  const granted = new Set(purposes ?? [PURPOSE.sign]);
  granted.delete(PURPOSE.verify);
  if (granted.size !== 1 || !granted.has(PURPOSE.sign)) {
    throw new Error('The purpose of the key is not signing alone.');
  }
}

/** Section 8.4. */
export const androidKey: AttestationFormat = {
  name: 'android-key',
  verify(statement) {
    const leaf = leafOf(statement);
    const signer = signerOf(leaf.publicKey, statement.fields.get('alg'));
    checkSignature(statement, signer, attestedBytes(statement));
    checkIsCredentialKey(statement, leaf.publicKey);
    const description = readKeyDescription(
      requireExtension(contentsOf(leaf), KEY_DESCRIPTION_EXTENSION, 'key description'),
    );
    if (!description.challenge.equals(statement.clientDataHash)) {
      throw new Error('The challenge is that of another registration.');
    }
    checkAuthorizations(description);
    return { type: 'basic', chain: statement.certificates };
  },
};
