import { toBase64Url } from '../../../core/src/internal.js';

/** Tells the browser how the server sees its passkeys. `options` fit `PublicKeyCredential.signal…`. */
export type Signal =
  | { type: 'unknownCredential'; options: { rpId: string; credentialId: string } }
  | {
      type: 'allAcceptedCredentials';
      options: { rpId: string; userId: string; allAcceptedCredentialIds: string[] };
    }
  | {
      type: 'currentUserDetails';
      options: { rpId: string; userId: string; name: string; displayName: string };
    };

/** The browser deletes the passkey, so this is sent only when the store has said that it has none. */
export function unknownCredentialSignal(rpId: string, id: Uint8Array): Signal {
  return { type: 'unknownCredential', options: { rpId, credentialId: toBase64Url(id) } };
}
