import { sign } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { RSA, issue } from '../../support/certificates.js';
import { digest, enrol, expectInvalid } from './enrol.js';

const google = await issue({ subject: 'CN=attest.android.com', algorithm: RSA });
const stranger = await issue({ subject: 'CN=attest.example.com', algorithm: RSA });
const at = Date.parse('2024-05-01T12:00:00Z');
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

const safetyNet = ({ chain = [google], signer = chain[0], claims = {}, fields = {} } = {}) =>
  enrol(
    'android-safetynet',
    ({ signed }) => {
      const header = { alg: 'RS256', x5c: chain.map(({ der }) => der.toString('base64')) };
      const nonce = digest(signed).toString('base64');
      const payload = { nonce, ctsProfileMatch: true, timestampMs: at - 1000, ...claims };
      const body = `${encode(header)}.${encode(payload)}`;
      const signature = sign('sha256', Buffer.from(body), signer.privateKey).toString('base64url');
      return { ver: '212621037', response: Buffer.from(`${body}.${signature}`) };
    },
    { fields, at },
  );

describe('an android-safetynet statement', () => {
  it('is accepted at the time of its registration', async () => {
    expect(await safetyNet()).toMatchObject({ format: 'android-safetynet', type: 'basic' });
  });

  it.each([
    ['no version', { fields: { ver: undefined } }, 'lacks its ver'],
    ['no response', { fields: { response: undefined } }, 'lacks its response'],
    ['the signature of another key', { signer: stranger }, 'signature'],
    ['the certificate of another host', { chain: [stranger] }, 'not issued to'],
    ['another nonce', { claims: { nonce: digest('other').toString('base64') } }, 'nonce'],
    ['a rooted device', { claims: { ctsProfileMatch: false } }, 'integrity'],
    ['an old answer', { claims: { timestampMs: at - 60_001 } }, 'within a minute'],
    ['an answer from the future', { claims: { timestampMs: at + 60_001 } }, 'within a minute'],
    ['no time', { claims: { timestampMs: undefined } }, 'within a minute'],
  ])('is refused with %s', (_, options, reason) => expectInvalid(safetyNet(options), reason));

  it('is held to the limit on certificates', async () => {
    await expect(safetyNet({ chain: Array(9).fill(google) })).rejects.toMatchObject({
      code: 'too_many_certificates',
    });
  });
});
