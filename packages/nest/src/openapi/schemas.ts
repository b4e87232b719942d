import { ATTACHMENTS, CONVEYANCES, HINTS, REQUIREMENTS } from '../../../core/src/internal.js';

/** The part of OpenAPI 3.0's Schema Object that the routes need. */
export interface Schema {
  type: 'object' | 'array' | 'string' | 'integer' | 'boolean';
  description?: string;
  format?: string;
  enum?: readonly string[];
  nullable?: boolean;
  items?: Schema;
  properties?: Members;
  required?: string[];
}

export type Members = Record<string, Schema>;

export function object(required: Members, optional: Members = {}): Schema {
  const names = Object.keys(required);
  // OpenAPI 3.0 forbids an empty `required`.
  return {
    type: 'object',
    properties: { ...required, ...optional },
    ...(names.length > 0 && { required: names }),
  };
}

const list = (items: Schema): Schema => ({ type: 'array', items });
const oneOf = (...values: string[]): Schema => ({ type: 'string', enum: values });
const orNull = (schema: Schema): Schema => ({ ...schema, nullable: true });

export const text: Schema = { type: 'string' };
const flag: Schema = { type: 'boolean' };
const integer: Schema = { type: 'integer' };
const anyObject: Schema = { type: 'object' };
const bytes: Schema = { type: 'string', format: 'base64url' };
const date: Schema = { type: 'string', format: 'date-time' };
const publicKey = oneOf('public-key');
const requirement = oneOf(...REQUIREMENTS);
const attachment = oneOf(...ATTACHMENTS);
const attestation = oneOf(...CONVEYANCES);
const hints = list(oneOf(...HINTS));
const descriptors = list(object({ type: publicKey, id: bytes }, { transports: list(text) }));
const selection = {
  authenticatorAttachment: attachment,
  residentKey: requirement,
  userVerification: requirement,
};
const signals = list(
  object({
    type: oneOf('unknownCredential', 'allAcceptedCredentials', 'currentUserDetails'),
    options: anyObject,
  }),
);

function ok(required: Members = {}, optional: Members = {}): Schema {
  return object({ status: oneOf('ok'), errorMessage: text, ...required }, optional);
}

function credential(response: Schema, more: Members = {}): Schema {
  return object(
    { id: bytes, rawId: bytes, type: publicKey, response },
    { authenticatorAttachment: orNull(text), clientExtensionResults: anyObject, ...more },
  );
}

export const linkToken: Members = {
  token: { ...text, description: 'The token of an enrolment link, where the endpoint redeems one' },
};

/** What a client may ask of the options, where the profile leaves it open. */
export const requestWishes: Members = {
  userVerification: requirement,
  hints,
  extensions: anyObject,
};
export const creationWishes: Members = {
  ...requestWishes,
  ...selection,
  requireResidentKey: { type: 'boolean' },
  attestation,
};

export const registrationBody = (more: Members = {}): Schema =>
  credential(
    object({ clientDataJSON: bytes, attestationObject: bytes }, { transports: list(text) }),
    { label: text, ...more },
  );

export const assertionBody = credential(
  object(
    { clientDataJSON: bytes, authenticatorData: bytes, signature: bytes },
    { userHandle: orNull(bytes) },
  ),
);

export const changeBody = object({}, { label: orNull(text), disabled: flag });

export const creationOptionsReply = ok(
  {
    challenge: bytes,
    rp: object({ id: text, name: text }),
    user: object({ id: bytes, name: text, displayName: text }),
    pubKeyCredParams: list(object({ type: publicKey, alg: integer })),
    excludeCredentials: descriptors,
  },
  {
    timeout: integer,
    authenticatorSelection: object({}, { ...selection, requireResidentKey: flag }),
    attestation,
    attestationFormats: list(text),
    hints,
    extensions: anyObject,
  },
);

export const requestOptionsReply = ok(
  { challenge: bytes, rpId: text, allowCredentials: descriptors },
  { timeout: integer, ...requestWishes },
);

export const resultReply = ok({}, { signals });

export const listReply = ok(
  {
    credentials: list(
      object(
        {
          key: text,
          id: bytes,
          label: orNull(text),
          provider: orNull(text),
          aaguid: text,
          transports: list(text),
          synced: orNull(flag),
          disabled: flag,
          createdAt: date,
          lastUsedAt: orNull(date),
          current: flag,
        },
        { disabledBy: oneOf('owner', 'admin', 'counter'), icon: text, last: flag },
      ),
    ),
  },
  { links: list(object({ key: text, expiresAt: date })) },
);

export const linkReply = ok({ url: { ...text, format: 'uri' }, key: text, expiresAt: date });

export const revokedReply = ok({ revoked: integer });

export const failureReply = object(
  { status: oneOf('error'), errorMessage: text, errorCode: text },
  { signals },
);
