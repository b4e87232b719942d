import { createHash } from 'node:crypto';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import * as core from 'nestjs-webauthn/core';
import { relyingParty } from '../support/app.js';
import { APP_KEY, FORMS, KEY_FORMS, asCsv, register, rowsOf } from './dumps.js';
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

/** Whether the converter took the row. If so, the credential has logged in with its record. */
async function isTaken(convert, { row, handle }, { authenticator }): Promise<boolean> {
  let record;
  try {
    record = convert(row, { ...source, appKey: APP_KEY });
  } catch (error) {
    expect(error).toMatchObject({ code: 'record_invalid', message: expect.stringMatching(/"/) });
    return false;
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
    expect([kind, await isTaken(core[entry.converter], entry, credential)]).toEqual([kind, true]);
  }
});

it('refuses or reads rightly whatever form each value has, in whichever converter', async () => {
  const form = fc.constantFrom(...Object.keys(FORMS));
  const dump = fc.record({
    at: fc.nat(credentials.length - 1),
    kind: fc.constantFrom(...Object.keys(rowsOf(credentials[0]))),
    idForm: form,
    keyForm: fc.constantFrom(...Object.keys(FORMS), ...Object.keys(KEY_FORMS)),
    handleForm: form,
    handle: fc.oneof(
      fc.constantFrom('42', '1234', 'user-042', 'zoë@example.com', '65a1b2c3d4e5f60718293a4b'),
      fc.uuid(),
      fc.tuple(fc.nat(), fc.constantFrom(16, 32, 64)),
    ),
    nothing: fc.constantFrom(undefined, '', 'NULL', '\\N'),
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
      KEY_FORMS[forms.keyForm]?.(publicKey) ?? FORMS[forms.keyForm](bytes(record.publicKey));
    const entry = rowsOf(credential, { handle, write: FORMS[forms.handleForm] }, { id, key })[kind];
    const row = nothing === undefined ? entry.row : asCsv(entry.row, nothing);
    for (const [, convert] of converters) {
      seen[(await isTaken(convert, { ...entry, row }, credential)) ? 'taken' : 'refused']++;
    }
  });
  const numRuns = 400 * Number(process.env.PROPERTY_SCALE ?? 1);
  await fc.assert(property, { seed, numRuns });
  expect(seen.taken).toBeGreaterThan(numRuns / 2);
}, 600_000);
