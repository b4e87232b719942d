import { describe, expect, it } from '@jest/globals';
import { issue } from '../../support/certificates.js';
import { AAGUID, digest, enrol, expectInvalid, hex } from './enrol.js';

const leaf = await issue();
const using = (name, verify) => ({ party: { attestation: { formats: [{ name, verify }] } } });
const echo = ({ certificates }) => ({ type: 'basic', chain: certificates });

describe('a statement', () => {
  it('of format none is accepted only when empty', async () => {
    expect(await enrol('none', () => ({}))).toMatchObject({ format: 'none', type: 'none' });
    await expectInvalid(
      enrol('none', () => ({ alg: -7 })),
      'not empty',
    );
  });

  it.each(['acme', 'Packed', 'constructor'])('of unknown format %s is refused', async (format) => {
    await expect(enrol(format, () => ({}))).rejects.toMatchObject({
      code: 'attestation_unsupported',
    });
  });

  it.each([
    ['bytes', leaf.der, 'not a list'],
    ['a list of PEM text', [leaf.pem], 'not a list'],
    ['a list of other bytes', [hex('3000')], 'Invalid'],
  ])('is refused when its x5c is %s', (_, x5c, reason) =>
    expectInvalid(
      enrol('acme', () => ({ x5c }), using('acme', echo)),
      reason,
    ),
  );

  it('may have as many certificates as the limit, which a refusal names', async () => {
    const party = { ...using('acme', echo).party, limits: { certificates: 2 } };
    const withChain = (x5c) => enrol('acme', () => ({ x5c }), { party });
    expect(await withChain([leaf.der, leaf.der])).toMatchObject({ type: 'basic' });
    await expect(withChain(Array(3).fill(hex('00')))).rejects.toMatchObject({
      code: 'too_many_certificates',
      publicMessage: expect.stringContaining('at most 2'),
    });
  });
});

describe("an app's own format", () => {
  it('is given the statement, the credential and the time', async () => {
    let seen;
    const verify = (statement) => Promise.resolve(echo((seen = statement)));
    const at = Date.now() - 5000;
    const made = () => ({ serial: 7, x5c: [leaf.der] });
    const summary = await enrol('acme', made, { ...using('acme', verify), at });

    expect(summary).toMatchObject({ format: 'acme', type: 'basic' });
    expect(seen).toMatchObject({ at, credential: { aaguid: AAGUID, algorithm: -7 } });
    expect(seen.fields.get('serial')).toBe(7);
    expect(seen.certificates[0].fingerprint256).toBe(leaf.certificate.fingerprint256);
    expect(digest(seen.clientDataJSON).equals(seen.clientDataHash)).toBe(true);
  });

  it('replaces the built-in format of its name, and refuses by throwing', () => {
    const refuse = () => Promise.reject(new Error('Not here.\nForged line'));
    return expectInvalid(
      enrol('none', () => ({}), using('none', refuse)),
      'Not here.\\nForged line',
    );
  });

  it('cannot return a chain past the limit', async () => {
    const verify = () => ({ type: 'basic', chain: Array(9).fill(leaf.certificate) });
    await expect(enrol('acme', () => ({}), using('acme', verify))).rejects.toMatchObject({
      code: 'too_many_certificates',
    });
  });
});
