import { createHash } from 'node:crypto';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import * as core from 'nestjs-webauthn/core';
import { relyingParty } from '../support/app.js';
import {
  APP_KEY,
  FORMS,
  KEY_FORMS,
  NULLS,
  RARE_KEY_FORMS,
  asCsv,
  register,
  rowsOf,
} from './dumps.js';
import { bytes, source } from './old-server.js';

const { ES256, ES384, EdDSA, RS256, PS256 } = core.Algorithm;
const seed = Number(process.env.PROPERTY_SEED ?? 1);
const party = new core.RelyingParty(relyingParty);
const converters = Object.entries(core).filter(([name]) => /^from[A-Z]/.test(name));
const seeded = (label: string, outputLength: number) =>
  createHash('shake256', { outputLength }).update(`${seed} ${label}`).digest();

const credentials = await Promise.all(
  [
    [ES256, 16],
    [ES256, 20],
    [ES256, 96],
    [ES384, 32],
    [EdDSA, 18],
    [EdDSA, 64],
    [RS256, 32],
    [PS256, 48],
  ].map(([algorithm, size], at) =>
    register({ algorithm }, seeded(`${at}`, size).toString('base64url')),
  ),
);

/** The true `idEncoding` of a form: that of its innermost text. */
const encodingOf = (form: string) => (/^(hex|bareHex|upperHex)/.test(form) ? 'hex' : 'base64');

/**
 * Whether the converter took the row. If so, the credential has logged in with its record. `truth`
 * has the options with which to try again, each once a refusal names it.
 */
async function isTaken(convert, entry, credential, truth = {}, given = {}): Promise<boolean> {
  const [{ row, handle }, { authenticator }] = [entry, credential];
  let record;
  try {
    record = convert(row, { ...source, appKey: APP_KEY, ...given });
  } catch (error) {
    expect(error).toMatchObject({ code: 'record_invalid', message: expect.stringMatching(/"/) });
    const name = Object.keys(truth).find((one) => !(one in given) && error.message.includes(one));
    return !!name && isTaken(convert, entry, credential, truth, { ...given, [name]: truth[name] });
  }
  // An import reads each record once more.
  expect(core.fromSimpleWebAuthn(record, source)).toMatchObject({
    id: record.id,
    userHandle: record.userHandle,
  });
  const options = await party.startAuthentication({});
  const response = authenticator.get(options, { userHandle: handle });
  await party.finishAuthentication({ options, response, credential: record });
  return true;
}

it('has every converter under test', () => {
  const covered = Object.values(rowsOf(credentials[0])).map(({ converter }) => converter);
  expect(new Set(covered)).toEqual(new Set(converters.map(([name]) => name)));
});

it("reads each server's own row, from a driver or a CSV file, with any algorithm", async () => {
  for (const credential of credentials) {
    for (const [kind, entry] of Object.entries(rowsOf(credential))) {
      // Laragear never offers PSS.
      if (kind === 'laragear' && credential.record.algorithm === PS256) continue;
      for (const row of [entry.row, asCsv(entry.row, 'NULL')]) {
        const taken = await isTaken(core[entry.converter], { ...entry, row }, credential);
        expect([kind, taken]).toEqual([kind, true]);
      }
    }
  }
});

it.each(Object.keys(FORMS))('reads a row whose binary columns are all %s', async (name) => {
  const [credential, write] = [credentials[2], FORMS[name]];
  const [id, key] = [credential.record.id, credential.record.publicKey].map(bytes).map(write);
  for (const [kind, entry] of Object.entries(rowsOf(credential, { write }, { id, key }))) {
    // In base64url, a row with these names cannot be told from a JSON record.
    if (kind === 'symfonyCamelRow') continue;
    const truth = { idEncoding: encodingOf(name) };
    const taken = await isTaken(core[entry.converter], entry, credential, truth);
    expect([kind, taken]).toEqual([kind, true]);
  }
});

/** The names of a table's own key and of the credential's ID, in a table of the app's design. */
const COLUMNS = [
  ...['credential_id', 'cred_id', 'external_id', 'raw_id', 'webauthn_id', 'authenticator_id'],
  ...['credential_id_b64', 'credential', 'passkey_id', 'key_handle'],
].flatMap((name) => [
  ['id', name],
  ...(/^cred(ential)?_id$/.test(name) ? [] : [['credential_id', name]]),
]);
const WRITE_BASE64 = /^(symfony|spatie|keycloak|laragear)/;
const OWN_KEYS = [
  ...[7, '1234', 'tz4a98xxat96iws9zmbrgj3a', '0190a3b2-7c4d-7e8f-9a0b-1c2d3e4f5061'],
  ...['Xk3pQ9aLm2Zt7RbV4cYw', 'q8LwX0aPz3q8LwX0aPz3q8LwX0aPz3Ab', 'V1StGXR8_Z5jdHi6B-myT'],
  Buffer.from('0190a3b27c4d7e8f9a0b1c2d3e4f5061', 'hex'),
];

it('refuses or reads rightly whatever form each value has, in whichever converter', async () => {
  const form = fc.constantFrom(...Object.keys(FORMS));
  const keyForms = { ...KEY_FORMS, ...RARE_KEY_FORMS };
  const dump = fc.record({
    at: fc.nat(credentials.length - 1),
    kind: fc.constantFrom(...Object.keys(rowsOf(credentials[0])), 'ownTable'),
    idForm: form,
    keyForm: fc.constantFrom(...Object.keys({ ...FORMS, ...keyForms })),
    handleForm: form,
    handle: fc.oneof(
      fc.constantFrom('42', '1234', 'user-042', 'zoë@example.com', '65a1b2c3d4e5f60718293a4b'),
      fc.uuid(),
      fc.tuple(fc.nat(), fc.constantFrom(16, 32, 64)),
    ),
    nothing: fc.option(fc.constantFrom('', ...NULLS), { nil: undefined, freq: 3 }),
    hasHandle: fc.boolean(),
    columns: fc.constantFrom(...COLUMNS),
    ownKey: fc.constantFrom<unknown>(...OWN_KEYS),
  });
  const seen = { taken: 0, refused: 0 };
  const property = fc.asyncProperty(dump, async ({ at, kind, nothing, ...forms }) => {
    const credential = credentials[at];
    const { record, publicKey } = credential;
    // Laragear never offers PSS, so it has no such row.
    fc.pre(kind !== 'laragear' || record.algorithm !== PS256);
    const handle =
      typeof forms.handle === 'string'
        ? Buffer.from(forms.handle)
        : seeded(`${forms.handle[0]}`, forms.handle[1]);
    const id = FORMS[forms.idForm](bytes(record.id));
    const key =
      keyForms[forms.keyForm]?.(publicKey) ?? FORMS[forms.keyForm]?.(bytes(record.publicKey));
    fc.pre(key !== undefined);
    // Beside a plain key, that is how these servers write an ID that its authenticator made of text.
    const isPlainKey = !/^(text|hex|pemInBlob)/.test(forms.keyForm);
    fc.pre(!(/AsBase64$/.test(forms.idForm) && isPlainKey && WRITE_BASE64.test(kind)));
    // Many a handle is itself such text, so only a key in the same form shows that one is not.
    const isHidden = /AsBase64$/.test(forms.handleForm) && forms.keyForm !== forms.handleForm;
    const write = isHidden ? FORMS.base64 : FORMS[forms.handleForm];
    const [keyName, idName] = forms.columns;
    const ownRow = { [keyName]: forms.ownKey, [idName]: id, public_key: key, counter: 0 };
    const entry = rowsOf(credential, { handle, write }, { id, key })[kind] ?? {
      row: { ...ownRow, user_handle: forms.hasHandle ? write(handle) : null },
      handle: handle.toString('base64url'),
    };
    const row = nothing === undefined ? entry.row : asCsv(entry.row, nothing);
    const truth = { idEncoding: encodingOf(forms.idForm), rsaAlgorithm: record.algorithm };
    for (const [, convert] of converters) {
      seen[(await isTaken(convert, { ...entry, row }, credential, truth)) ? 'taken' : 'refused']++;
    }
  });
  const numRuns = 400 * Number(process.env.PROPERTY_SCALE ?? 1);
  await fc.assert(property, { seed, numRuns });
  expect(seen.taken).toBeGreaterThan(numRuns / 2);
}, 600_000);
