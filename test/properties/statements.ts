import 'reflect-metadata';
import { createPublicKey, sign } from 'node:crypto';
import { der, digest, extension, hex } from '../attestation/formats/enrol.js';
import { RSA, issue } from '../support/certificates.js';

export const root = await issue({ ca: true });
export const NOW = Date.now();

const leafWith = (options = {}) => issue({ issuer: root, ...options });
const sized = (bytes) => Buffer.concat([Buffer.of(0, bytes.length), bytes]);
const pointOf = (key) => createPublicKey(key).export({ type: 'spki', format: 'der' }).subarray(-65);
const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const signedBy = (leaf, data) => ({ sig: sign('sha256', data, leaf.privateKey), x5c: [leaf.der] });

/** A valid statement of each format, for an ES256 credential. Chains end at `root`. */
export const STATEMENTS = {
  none: () => ({}),
  'packed self': ({ signed, key }) => ({ alg: -7, sig: sign('sha256', signed, key) }),
  packed: async ({ signed }) => ({ alg: -7, ...signedBy(await leafWith(), signed) }),

  async 'fido-u2f'({ signed, clientDataHash, id, key }) {
    const data = [Buffer.of(0), signed.subarray(0, 32), clientDataHash, id, pointOf(key)];
    return signedBy(await leafWith(), Buffer.concat(data));
  },

  async apple({ signed, key }) {
    const nonce = der('30', der('a1', der('04', digest(signed))));
    const extensions = [extension('1.2.840.113635.100.8.2', nonce)];
    return { x5c: [(await leafWith({ key, extensions })).der] };
  },

  async 'android-key'({ signed, clientDataHash, key }) {
    const description = der(
      '30',
      hex('020103 0a0101 020104 0a0101'),
      der('04', clientDataHash),
      hex('0400 3000'),
      der('30', hex('a1053103020102 bf853e03020100')),
    );
    const extensions = [extension('1.3.6.1.4.1.11129.2.1.17', description)];
    return { alg: -7, ...signedBy(await leafWith({ key, extensions }), signed) };
  },

  async 'android-safetynet'({ signed }) {
    const leaf = await leafWith({ subject: 'CN=attest.android.com', algorithm: RSA });
    const nonce = digest(signed).toString('base64');
    const body = [
      encode({ alg: 'RS256', x5c: [leaf.der.toString('base64')] }),
      encode({ nonce, ctsProfileMatch: true, timestampMs: NOW }),
    ].join('.');
    const signature = signedBy(leaf, Buffer.from(body)).sig.toString('base64url');
    return { ver: '1', response: Buffer.from(`${body}.${signature}`) };
  },

  async tpm({ signed, key }) {
    const device = [1, 2, 3].map((n) =>
      der('31', der('30', hex(`0605678105020${n}`), der('0c', Buffer.from('id:00000000')))),
    );
    const extensions = [
      extension('2.5.29.17', der('30', der('a4', der('30', ...device))), true),
      extension('2.5.29.37', der('30', hex('06056781050803'))),
    ];
    const point = pointOf(key);
    const pubArea = Buffer.concat([
      hex('0023 000b 00060472 0000 0010 0010 0003 0010'),
      sized(point.subarray(1, 33)),
      sized(point.subarray(33)),
    ]);
    const certInfo = Buffer.concat([
      hex('ff544347 8017 0000'),
      sized(digest(signed)),
      Buffer.alloc(25),
      sized(Buffer.concat([hex('000b'), digest(pubArea)])),
      hex('0000'),
    ]);
    const leaf = await leafWith({ subject: '', extensions });
    return { ver: '2.0', alg: -7, pubArea, certInfo, ...signedBy(leaf, certInfo) };
  },
};
