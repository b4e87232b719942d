import { sha256 } from '../../core/src/internal.js';
import { encodeCbor } from './cbor.js';
import { toCoseKey } from './keys.js';
import type { ResponseOverrides, SoftwareCredential } from './settings.js';

const FLAG = { present: 1, verified: 4, eligible: 8, backedUp: 16, attested: 64, extensions: 128 };

/** Section 5.8.1. */
export function writeClientData(
  type: string,
  challenge: string,
  settings: ResponseOverrides,
): Buffer {
  const json = JSON.stringify({
    type,
    challenge: Buffer.from(challenge, 'base64').toString('base64url'),
    origin: settings.origin,
    crossOrigin: false,
    ...settings.clientData,
  });
  return Buffer.from(settings.clientDataJSON?.(json) ?? json);
}

/** Section 6.5.1. */
export function writeAttestedCredential(credential: SoftwareCredential, aaguid: string): Buffer {
  const id = Buffer.from(credential.id, 'base64url');
  const length = Buffer.alloc(2);
  length.writeUInt16BE(id.length);
  const model = Buffer.from(aaguid.replaceAll('-', ''), 'hex');
  return Buffer.concat([model, length, id, encodeCbor(toCoseKey(credential))]);
}

/** Section 6.1. */
export function writeAuthenticatorData(
  { rpId, signCount, attested }: { rpId: string; signCount: number; attested?: Buffer },
  settings: ResponseOverrides,
): Buffer {
  const extensions = settings.authenticatorExtensions;
  const flagsAndCounter = Buffer.alloc(5);
  flagsAndCounter[0] =
    (settings.userPresent ? FLAG.present : 0) |
    (settings.userVerified ? FLAG.verified : 0) |
    (settings.backupEligible ? FLAG.eligible : 0) |
    (settings.backupState ? FLAG.backedUp : 0) |
    (attested ? FLAG.attested : 0) |
    (extensions ? FLAG.extensions : 0);
  flagsAndCounter.writeUInt32BE(signCount, 1);
  return Buffer.concat([
    sha256(rpId),
    flagsAndCounter,
    ...(attested ? [attested] : []),
    ...(extensions ? [encodeCbor(extensions)] : []),
  ]);
}
