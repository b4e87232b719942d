import { constants, generateKeyPairSync, sign } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { AsnConvert } from '@peculiar/asn1-schema';
import { Certificate } from '@peculiar/asn1-x509';
import { PACKED_SUBJECT, issue } from '../../support/certificates.js';
import { AAGUID, aaguidExtension, enrol, expectInvalid, hex } from './enrol.js';

const issuer = await issue({ ca: true });
const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey;
const ec = (namedCurve) => generateKeyPairSync('ec', { namedCurve }).privateKey;
const subject = (from, to) => ({ subject: PACKED_SUBJECT.replace(from, to) });

function asVersion1(bytes) {
  const certificate = AsnConvert.parse(bytes, Certificate);
  certificate.tbsCertificate.version = 0;
  return Buffer.from(AsnConvert.serialize(certificate));
}

const full = ({ alg = -7, hash = 'sha256', padding = undefined, edit = (x) => x, ...rest } = {}) =>
  enrol(
    'packed',
    async ({ signed }) => {
      const leaf = await issue({ issuer, ...rest });
      return {
        alg,
        sig: sign(hash, signed, { key: leaf.privateKey, padding }),
        x5c: [edit(leaf.der)],
      };
    },
    rest,
  );
const self = (fields = {}) =>
  enrol('packed', ({ signed, key }) => ({ alg: -7, sig: sign('sha256', signed, key) }), { fields });

describe('a packed statement with a certificate', () => {
  it.each([
    ['an ES256 signature', {}],
    ['an ES512 signature', { alg: -36, hash: 'sha512', key: ec('P-521') }],
    ['an RS256 signature', { alg: -257, key: rsa }],
    ['a PS256 signature', { alg: -37, key: rsa, padding: constants.RSA_PKCS1_PSS_PADDING }],
    ['an EdDSA signature', { alg: -8, hash: null, key: generateKeyPairSync('ed25519').privateKey }],
    ['the AAGUID of the authenticator', { extensions: [aaguidExtension(AAGUID)] }],
  ])('is accepted with %s', async (_, options) => {
    expect(await full(options)).toMatchObject({ format: 'packed', type: 'basic', trusted: false });
  });

  it.each([
    ['a signature over another digest', { hash: 'sha384' }, 'signature is not valid'],
    ['no signature', { fields: { sig: undefined } }, 'lacks its sig'],
    ['no algorithm', { fields: { alg: undefined } }, 'lacks its alg'],
    ['an unknown algorithm', { alg: -1 }, 'not supported'],
    ['an RSA key that claims ES256', { key: rsa }, 'does not fit'],
    ['an EC key that claims RS256', { alg: -257 }, 'does not fit'],
    ['a P-384 key that claims ES256', { key: ec('P-384') }, 'does not fit'],
    ['a version 1 certificate', { edit: asVersion1 }, 'version 3'],
    ['the certificate of a CA', { ca: true, subject: PACKED_SUBJECT }, 'that of a CA'],
    ['a country that is no code', subject('C=US', 'C=USA'), 'no valid C.'],
    ['no vendor', subject('O=Example, ', ''), 'no valid O.'],
    ['another unit', subject('Attestation', 'Sales'), 'no valid OU'],
    ['no common name', subject(', CN=Example Key', ''), 'no valid CN'],
    ['another AAGUID', { extensions: [aaguidExtension('ff'.repeat(16))] }, 'another AAGUID'],
    ['a critical AAGUID', { extensions: [aaguidExtension(AAGUID, true)] }, 'critical'],
    [
      'two AAGUIDs',
      { extensions: [AAGUID, 'ff'.repeat(16)].map((id) => aaguidExtension(id)) },
      'repeats',
    ],
  ])('is refused with %s', (_, options, reason) => expectInvalid(full(options), reason));
});

describe('a packed statement without a certificate', () => {
  it('is accepted as self attestation', async () => {
    expect(await self()).toMatchObject({ format: 'packed', type: 'self' });
  });

  it.each([
    ['another algorithm than that of the credential', { alg: -9 }, 'alg is not that'],
    ['a wrong signature', { sig: hex('3006020101020101') }, 'signature is not valid'],
    ['an empty x5c', { x5c: [] }, 'not a list of certificates'],
  ])('is refused with %s', (_, fields, reason) => expectInvalid(self(fields), reason));
});
