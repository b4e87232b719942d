import 'reflect-metadata';
import { createHash } from 'node:crypto';
import { expect } from '@jest/globals';
import { Extension } from '@peculiar/x509';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { Algorithm, RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

const origin = 'https://example.com';
export const AAGUID = '01020304-0506-0708-090a-0b0c0d0e0f10';
export const hex = (text) => Buffer.from(text.replace(/[- ]/g, ''), 'hex');
export const digest = (data, hash = 'sha256') => createHash(hash).update(data).digest();
export const extension = (id, value, critical = false) =>
  new Extension(id, critical, new Uint8Array(value));
export const aaguidExtension = (aaguid, critical = false) =>
  extension('1.3.6.1.4.1.45724.1.1.4', hex(`0410${aaguid}`), critical);

/** One DER element of under 128 bytes. */
export function der(tag, ...parts) {
  const content = Buffer.concat(parts);
  return Buffer.concat([hex(tag), Buffer.of(content.length), content]);
}

function encodable(value) {
  if (Array.isArray(value)) return value.map(encodable);
  return ArrayBuffer.isView(value) ? new Uint8Array(value as Uint8Array) : value;
}

/**
 * Registers a credential whose statement `make` writes, and returns its attestation summary.
 * `fields` replaces members of the statement, and removes those that are `undefined`.
 */
export async function enrol(
  format,
  make,
  { fields = {}, algorithm = -7, party = {}, at = undefined } = {},
) {
  const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin], ...party });
  const options = await rp.startRegistration({
    user: { id: 'dXNlcg', name: 'ada' },
    profile: { algorithms: [algorithm, Algorithm.ES512] },
  });
  let input;
  const attestation = (given) => {
    input = given;
    return { format, statement: new Map() };
  };
  const authenticator = new SoftwareAuthenticator({ origin, algorithm, aaguid: AAGUID });
  const response = authenticator.create(options, { attestation });

  const signed = Buffer.concat([input.authenticatorData, input.clientDataHash]);
  const made = await make({ ...input, signed, key: input.credential.privateKey });
  const members = Object.entries({ ...made, ...fields }).filter(([, v]) => v !== undefined);
  const object = new Map([
    ['fmt', format],
    ['attStmt', new Map(members.map(([name, value]) => [name, encodable(value)]))],
    ['authData', encodable(input.authenticatorData)],
  ]);
  response.response.attestationObject = Buffer.from(isoCBOR.encode(object)).toString('base64url');
  return (await rp.finishRegistration({ options, response, at })).credential.attestation;
}

/** The reason is matched too, so that no other check can stand in for the one under test. */
export const expectInvalid = (registration, reason) =>
  expect(registration).rejects.toMatchObject({
    code: 'attestation_invalid',
    message: expect.stringContaining(reason),
  });
