import { expect, it } from '@jest/globals';
import { fromSimpleWebAuthn } from 'nestjs-webauthn/core';
import { enrolElsewhere, source } from './old-server.js';

const { record } = await enrolElsewhere();
const idOf = (row: object) =>
  fromSimpleWebAuthn({ public_key: record.publicKey, counter: 0, ...row }, source).id;
const refusal = (text: RegExp) =>
  expect.objectContaining({ code: 'record_invalid', message: expect.stringMatching(text) });
const BINARY_UUID = Buffer.from('0190a3b27c4d7e8f9a0b1c2d3e4f5061', 'hex');
const GENERATED = [BINARY_UUID, 'Xk3pQ9aLm2Zt7RbV4cYw', 'q8LwX0aPz3q8LwX0aPz3q8LwX0aPz3Ab'];

it.each(['1234', '100', 100, 'tz4a98xxat96iws9zmbrgj3a'])(
  "does not take the table's key %j in credential_id for the ID",
  (credential_id) => {
    expect(idOf({ credential_id, external_id: record.id })).toBe(record.id);
    expect(() => idOf({ credential_id })).toThrow(refusal(/"credential_id".*own key/));
  },
);

it.each(['webauthn_id', 'authenticator_id', 'credential_id_b64', 'credential', 'kid'])(
  'refuses a generated id beside %s, until the app says which is the ID',
  (name) => {
    for (const id of GENERATED) {
      const row = { id, [name]: record.id };
      expect(() => idOf(row)).toThrow(refusal(new RegExp(`"id".*"${name}".*"credentialID"`)));
      expect(idOf({ ...row, credentialID: record.id })).toBe(record.id);
    }
  },
);

it.each(['credential_id', 'external_id'])('refuses a generated %s beside another ID', (name) => {
  for (const key of [...GENERATED, ...(name === 'credential_id' ? ['abcd1234'] : [])]) {
    const row = { id: 7, [name]: key, webauthn_id: record.id };
    expect(() => idOf(row)).toThrow(refusal(new RegExp(`"${name}".*"credentialID"`)));
  }
});

it("takes an authenticator's ID beside the generated keys of other things", () => {
  const [, other] = GENERATED;
  const others = { user_id: other, tenant_id: other, name: other, aaguid: Buffer.alloc(16, 1) };
  expect(idOf({ id: BINARY_UUID, ...others })).toBe(BINARY_UUID.toString('base64url'));
  expect(idOf({ id: record.id, batch: other })).toBe(record.id);
  expect(idOf({ id: other, credential_id: record.id, external_id: other })).toBe(record.id);
});
