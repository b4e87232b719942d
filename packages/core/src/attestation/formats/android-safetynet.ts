import { sha256 } from '../../encoding/hash.js';
import { isList, isObject } from '../../encoding/json.js';
import { openJws } from '../../encoding/jws.js';
import type { AttestationFormat } from '../format.js';
import { attestedBytes, bytesOf, checkChainLength } from './fields.js';

const HOST = 'attest.android.com';
const MAX_CLOCK_DISTANCE = 60_000;

/** This format keeps its certificates in the JWS, where the same limit must give the same refusal. */
function checkHeaderLimit(jws: string, maxCertificates: number): void {
  const [encoded = ''] = jws.split('.', 1);
  const header: unknown = JSON.parse(Buffer.from(encoded, 'base64url').toString());
  if (isObject(header) && isList(header.x5c)) checkChainLength(header.x5c, maxCertificates);
}

/** Section 8.5. */
export const androidSafetyNet: AttestationFormat = {
  name: 'android-safetynet',
  verify(statement) {
    const { fields, maxCertificates, at } = statement;
    const version = fields.get('ver');
    if (typeof version !== 'string' || !version) throw new Error('The statement lacks its ver.');
    const jws = bytesOf(statement, 'response').toString();
    checkHeaderLimit(jws, maxCertificates);
    const { payload, chain } = openJws(jws, maxCertificates);

    const { nonce, ctsProfileMatch, timestampMs } = payload;
    if (nonce !== sha256(attestedBytes(statement)).toString('base64')) {
      throw new Error('The nonce is that of another registration.');
    }
    if (!chain[0]?.checkHost(HOST, { wildcards: false })) {
      throw new Error(`The certificate was not issued to ${HOST}.`);
    }
    if (ctsProfileMatch !== true) throw new Error('The device failed the integrity check.');
    if (typeof timestampMs !== 'number' || Math.abs(at - timestampMs) > MAX_CLOCK_DISTANCE) {
      throw new Error('The answer was not made within a minute of the registration.');
    }
    return { type: 'basic', chain };
  },
};
