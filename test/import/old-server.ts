import { createPublicKey, randomBytes } from 'node:crypto';
import { RelyingParty } from 'nestjs-webauthn/core';
import { device, relyingParty } from '../support/app.js';

export const source = { rpId: relyingParty.id };
export const bytes = (text: string) => Buffer.from(text, 'base64url');

/** A credential that was enrolled somewhere else, and its row as each other server keeps it. */
export async function enrolElsewhere(handle = randomBytes(8).toString('hex'), settings = {}) {
  const [party, authenticator] = [new RelyingParty(relyingParty), device(settings)];
  const id = Buffer.from(handle).toString('base64url');
  const options = await party.startRegistration({ user: { id, name: 'old', displayName: 'Old' } });
  const response = authenticator.create(options);
  const { credential: record } = await party.finishRegistration({ options, response });
  const [paddedId, paddedKey] = [record.id, record.publicKey].map((text) =>
    bytes(text).toString('base64'),
  );
  const spki = createPublicKey(authenticator.credentials[0].privateKey).export({
    format: 'der',
    type: 'spki',
  });
  const rows = {
    symfonyRecord: {
      publicKeyCredentialId: record.id,
      credentialPublicKey: record.publicKey,
      userHandle: id,
      transports: ['usb', 'nfc'],
      attestationType: 'basic',
      trustPath: { x5c: ['MIIB'] },
      aaguid: record.aaguid,
      counter: 0,
    },
    symfonyRow: {
      id: '01HZX3',
      public_key_credential_id: paddedId,
      credential_public_key: paddedKey,
      user_handle: handle,
      transports: 'a:2:{i:0;s:3:"usb";i:1;s:3:"nfc";}',
      attestation_type: 'none',
      trust_path: '[]',
      aaguid: record.aaguid,
      counter: '0',
      backup_eligible: null,
    },
    simpleWebAuthn: {
      id: record.id,
      publicKey: new Uint8Array(bytes(record.publicKey)),
      webauthnUserID: id,
      counter: 0n,
      transports: ['usb', 'nfc'],
    },
    authJs: {
      credentialID: paddedId,
      providerAccountId: paddedId,
      credentialPublicKey: paddedKey,
      counter: 0,
      credentialDeviceType: 'singleDevice',
      credentialBackedUp: 0,
      transports: 'usb,nfc',
    },
    betterAuth: {
      id: 'q8LwX0aPz3',
      credentialID: record.id,
      publicKey: paddedKey,
      counter: 0,
      deviceType: 'singleDevice',
      backedUp: false,
      transports: 'usb,nfc',
    },
    u2f: { keyHandle: record.id, publicKey: spki.subarray(-65).toString('base64'), counter: -1 },
  };
  return { authenticator, record, rows };
}
