import { createCipheriv, createHmac, createPublicKey, randomBytes, randomUUID } from 'node:crypto';
import { RelyingParty } from 'nestjs-webauthn/core';
import { device, relyingParty } from '../support/app.js';
import { bytes } from './old-server.js';

const wrap = (text: string, end = '\n') => text.replace(/.{76}/g, `$&${end}`);

/** Each way in which a driver or a dump gives a binary column. */
export const FORMS = {
  bytes: (value: Buffer) => value,
  base64: (value: Buffer) => value.toString('base64'),
  base64url: (value: Buffer) => value.toString('base64url'),
  wrapped: (value: Buffer) => `${wrap(value.toString('base64'), '\r\n')}\n`,
  escapedBreaks: (value: Buffer) => wrap(value.toString('base64'), '\\n'),
  bytea: (value: Buffer) => `\\x${value.toString('hex')}`,
  copiedBytea: (value: Buffer) => `\\\\x${value.toString('hex')}`,
  mysqlHex: (value: Buffer) => `0x${value.toString('hex').toUpperCase()}`,
  sqliteHex: (value: Buffer) => `X'${value.toString('hex')}'`,
  bareHex: (value: Buffer) => value.toString('hex'),
  upperHex: (value: Buffer) => value.toString('hex').toUpperCase(),
  textInBlob: (value: Buffer) => Buffer.from(value.toString('base64url')),
  textInBytea: (value: Buffer) => `\\x${Buffer.from(value.toString('base64')).toString('hex')}`,
  textAsHex: (value: Buffer) => Buffer.from(value.toString('base64url')).toString('hex'),
  textAsBase64: (value: Buffer) => btoa(value.toString('base64url')),
  hexInBlob: (value: Buffer) => Buffer.from(value.toString('hex')),
  hexAsHex: (value: Buffer) => Buffer.from(value.toString('hex')).toString('hex'),
  hexAsBase64: (value: Buffer) => btoa(value.toString('hex')),
  extendedJson: (value: Buffer) => ({
    $binary: { base64: value.toString('base64'), subType: '00' },
  }),
  oldExtendedJson: (value: Buffer) => ({ $binary: value.toString('base64'), $type: '00' }),
  bufferJson: (value: Buffer) => value.toJSON(),
  arrayJson: (value: Buffer) => ({ ...new Uint8Array(value) }),
  byteList: (value: Buffer) => value.join(','),
};

/** The forms of a key that are not COSE. */
export const KEY_FORMS = {
  pem: (key) => key.export({ format: 'pem', type: 'spki' }),
  pemInBlob: (key) => Buffer.from(key.export({ format: 'pem', type: 'spki' })),
  spki: (key) => key.export({ format: 'der', type: 'spki' }).toString('base64'),
  jwk: (key) => key.export({ format: 'jwk' }),
};

/** The forms that only some keys have. Any other key gets `undefined`. */
export const RARE_KEY_FORMS = {
  point: (key) => pointOf(key)?.toString('base64'),
  pointInHex: (key) => pointOf(key)?.toString('hex'),
  pkcs1: (key) => (isRsa(key) ? key.export({ format: 'pem', type: 'pkcs1' }) : undefined),
};
const isRsa = (key) => key.asymmetricKeyType === 'rsa';
const pointOf = (key) =>
  key.asymmetricKeyDetails.namedCurve === 'prime256v1'
    ? key.export({ format: 'der', type: 'spki' }).subarray(-65)
    : undefined;

/** How dumps, shells, spreadsheets and data frames write a null. */
export const NULLS = String.raw`NULL null Null \N \\N (null) <null> [NULL] undefined
  None none NONE nil NIL NA N/A n/a #N/A <NA> NaN nan NaT`.split(/\s+/);

/** The row as it comes out of a CSV file. */
export function asCsv(row: object, nothing = '') {
  const toText = (value) => {
    if (value == null) return nothing;
    if (Buffer.isBuffer(value)) return FORMS.bytea(value);
    return typeof value === 'object' ? JSON.stringify(value) : String(value);
  };
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, toText(value)]));
}

export const APP_KEY = `base64:${randomBytes(32).toString('base64')}`;

export function encryptAsLaravel(text: string, mode = 'cbc') {
  const [key, nonce] = [bytes(APP_KEY.slice(7)), randomBytes(mode === 'cbc' ? 16 : 12)];
  const cipher = createCipheriv(`aes-256-${mode}` as 'aes-256-gcm', key, nonce);
  const value = Buffer.concat([cipher.update(text), cipher.final()]).toString('base64');
  const iv = nonce.toString('base64');
  const mac =
    mode === 'cbc'
      ? createHmac('sha256', key)
          .update(iv + value)
          .digest('hex')
      : '';
  const tag = mode === 'cbc' ? '' : cipher.getAuthTag().toString('base64');
  return Buffer.from(JSON.stringify({ iv, value, mac, tag })).toString('base64');
}

/** A real credential, with all that any server keeps of it. */
export async function register(settings = {}, credentialId?: string) {
  const [party, authenticator] = [new RelyingParty(relyingParty), device(settings)];
  const user = { id: 'AQID', name: 'old', displayName: 'Old' };
  const options = await party.startRegistration({ user });
  options.pubKeyCredParams = [{ type: 'public-key', alg: authenticator.algorithm }];
  const response = authenticator.create(options, { credentialId });
  const { credential: record } = await party.finishRegistration({ options, response });
  const publicKey = createPublicKey(authenticator.credentials[0].privateKey);
  return { authenticator, response, record, publicKey };
}

const KEYCLOAK_USER = randomUUID();
const LARAGEAR_USER = randomBytes(16).toString('hex');

/**
 * Each server's row of a credential, and the handle that its authenticator holds. `given` replaces
 * the ID and key as that server writes them, and `write` encodes a binary handle.
 */
export function rowsOf(
  { response, record, publicKey },
  { handle = Buffer.from('user-42'), write = FORMS.base64url as (value: Buffer) => unknown } = {},
  given: { id?: unknown; key?: unknown } = {},
) {
  const [rawId, cose] = [bytes(record.id), bytes(record.publicKey)];
  const id = (form = FORMS.base64url) => given.id ?? form(rawId);
  const key = (form: (value: Buffer) => unknown = FORMS.base64url) => given.key ?? form(cose);
  const { aaguid, transports } = record;
  const json = {
    publicKeyCredentialId: id(),
    credentialPublicKey: key(),
    userHandle: write(handle),
    attestationType: 'none',
    transports,
    aaguid,
    counter: 0,
  };
  const doctrine = { id: '01HZX3', transports, aaguid, counter: 0, backup_eligible: null };
  const kinds = {
    symfonyRecord: ['fromSymfonyRecord', handle, json],
    symfonyRow: [
      'fromSymfonyRow',
      Buffer.from('user-042'),
      {
        ...doctrine,
        public_key_credential_id: id(FORMS.base64),
        credential_public_key: key(FORMS.base64),
        user_handle: 'user-042',
      },
    ],
    symfonyCamelRow: [
      'fromSymfonyRow',
      Buffer.from('user-042'),
      {
        ...doctrine,
        publicKeyCredentialId: id(FORMS.base64),
        credentialPublicKey: key(FORMS.base64),
        userHandle: 'user-042',
      },
    ],
    simpleWebAuthn: [
      'fromSimpleWebAuthn',
      handle,
      { id: id(), publicKey: key(FORMS.bytes), webauthnUserID: write(handle), counter: 0 },
    ],
    betterAuth: [
      'fromSimpleWebAuthn',
      handle,
      { id: 'q8LwX0aPz3q8LwX0aPz3q8Lw', credentialID: id(), publicKey: key(), counter: 0 },
    ],
    externalId: [
      'fromSimpleWebAuthn',
      handle,
      { id: KEYCLOAK_USER, external_id: id(), public_key: key(), sign_count: 0 },
    ],
    u2f: ['fromU2f', handle, { id: 7, keyHandle: id(), publicKey: key(), counter: -1 }],
    keycloak: [
      'fromKeycloak',
      Buffer.from(KEYCLOAK_USER),
      {
        ID: LARAGEAR_USER,
        TYPE: 'webauthn-passwordless',
        USER_ID: KEYCLOAK_USER,
        CREDENTIAL_DATA: JSON.stringify({
          aaguid,
          credentialId: id(FORMS.base64),
          credentialPublicKey: key(),
          counter: 0,
          transports,
        }),
      },
    ],
    spring: [
      'fromSpringSecurity',
      handle,
      {
        credential_id: id(),
        user_entity_user_id: write(handle),
        public_key: key(FORMS.bytes),
        signature_count: 0,
        uv_initialized: true,
        backup_eligible: false,
        backup_state: false,
        authenticator_transports: transports.join(),
        attestation_object: write(bytes(response.response.attestationObject)),
      },
    ],
    allauth: [
      'fromDjangoAllauth',
      Buffer.from('ya'),
      { id: 3, user_id: 1234, type: 'webauthn', data: { name: 'Key', credential: response } },
    ],
    laragear: [
      'fromLaragear',
      bytes(LARAGEAR_USER),
      {
        id: id(),
        authenticatable_type: 'App\\Models\\User',
        authenticatable_id: 42,
        user_id: LARAGEAR_USER,
        counter: null,
        rp_id: relyingParty.id,
        transports: JSON.stringify(transports),
        aaguid,
        public_key: given.key ?? encryptAsLaravel(KEY_FORMS.pem(publicKey)),
        disabled_at: null,
      },
    ],
    spatie: [
      'fromSpatie',
      handle,
      { id: 5, authenticatable_id: 42, credential_id: '??', data: JSON.stringify(json) },
    ],
  } as const;
  return Object.fromEntries(
    Object.entries(kinds).map(([kind, [converter, held, row]]) => [
      kind,
      { converter, handle: held.toString('base64url'), row: row as Record<string, unknown> },
    ]),
  );
}
