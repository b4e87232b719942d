import { RelyingParty, type AttestationOptions, type MetadataEntry } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator, type AuthenticatorSettings } from 'nestjs-webauthn/testing';
import { issue, packedBy, type Issued } from '../support/certificates.js';

export const MODEL = 'aaaaaaaa-1111-2222-3333-444444444444';
export const OTHER_MODEL = 'bbbbbbbb-1111-2222-3333-444444444444';
export const daysFromNow = (days: number) => new Date(Date.now() + days * 86_400_000);

/** A maker's root, and the settings of a key that it has certified. */
export async function maker(aaguid = MODEL) {
  const root = await issue({ ca: true });
  const leaf = await issue({ issuer: root });
  return { root, leaf, key: { aaguid, attestation: packedBy(leaf) } };
}

/** Registers at a new relying party. Gives the attestation's summary, or the refusal. */
export async function enrol(
  attestation: AttestationOptions,
  settings: Partial<AuthenticatorSettings> = {},
  at?: number,
) {
  const origin = 'https://example.com';
  const rp = new RelyingParty({ id: 'example.com', name: 'Bank', origins: [origin], attestation });
  const user = { id: 'YWRh', name: 'ada', displayName: 'Ada' };
  const options = await rp.startRegistration({ user });
  const response = new SoftwareAuthenticator({ origin, ...settings }).create(options);
  return rp.finishRegistration({ options, response, at }).then(
    ({ credential }) => credential.attestation,
    ({ code, message, publicMessage }) => ({ code, message, publicMessage }),
  );
}

export function entryFor(root: Issued, ...statusReports: MetadataEntry['statusReports']) {
  const attestationRootCertificates = [root.der.toString('base64')];
  const metadataStatement = { description: 'Example Key', attestationRootCertificates };
  return { aaguid: MODEL, metadataStatement, statusReports };
}

/** An app's own repository. */
export function metadataOf(...entries: MetadataEntry[]) {
  return {
    findByAaguid: async (aaguid: string) => entries.find((one) => one.aaguid === aaguid) ?? null,
    findByKeyIdentifier: async (id: string) =>
      entries.find((one) => one.attestationCertificateKeyIdentifiers?.includes(id)) ?? null,
  };
}

const fail = () => Promise.reject(new Error('The database is down.'));
export const brokenMetadata = { findByAaguid: fail, findByKeyIdentifier: fail };
