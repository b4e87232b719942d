import { fromBase64 } from '../encoding/base64.js';
import { checkJsonLimits, isList, isObject } from '../encoding/json.js';
import { WebauthnError } from '../errors.js';
import { withoutSecrets } from '../extensions/outputs.js';
import { MAX_CREDENTIAL_ID_BYTES, MAX_USER_HANDLE_BYTES, type ResponseLimits } from '../limits.js';
import { parseClientData, type ClientData } from './client-data.js';

/** The part that the JSON of a new credential and of an assertion share. */
export interface CredentialEnvelope {
  id: Buffer;
  clientData: ClientData;
  clientExtensions: Record<string, unknown>;
  /** The members of `response`, not yet read. */
  fields: Record<string, unknown>;
}

/** A `navigator.credentials.create()` result, decoded. */
export interface Attestation extends CredentialEnvelope {
  attestationObject: Buffer;
  transports: string[];
}

/** A `navigator.credentials.get()` result, decoded. */
export interface Assertion extends CredentialEnvelope {
  authenticatorData: Buffer;
  signature: Buffer;
  userHandle: Buffer | null;
}

const TRANSPORT = /^[\w.-]{1,32}$/;
const MAX_TRANSPORTS = 16;

function malformed(why: string): WebauthnError {
  const publicMessage = `The passkey response is malformed: ${why}.`;
  return new WebauthnError('malformed_response', publicMessage, { publicMessage });
}

function binary(fields: Record<string, unknown>, name: string): Buffer {
  const bytes = fromBase64(fields[name]);
  if (!bytes?.length) throw malformed(`${name} must be base64url text`);
  return bytes;
}

/** Reads as much of a response as is needed to find its ceremony. */
export function parseEnvelope(json: unknown, limits: ResponseLimits): CredentialEnvelope {
  checkJsonLimits(json, limits);
  if (!isObject(json) || !isObject(json.response)) throw malformed('it has no response member');
  if (json.type !== 'public-key') throw malformed('type must be "public-key"');

  const id = binary(json, 'id');
  if (id.length > MAX_CREDENTIAL_ID_BYTES) throw new WebauthnError('credential_id_too_long');
  if (json.rawId != null && json.rawId !== json.id && !id.equals(binary(json, 'rawId'))) {
    throw malformed('id and rawId differ');
  }
  return {
    id,
    clientData: parseClientData(binary(json.response, 'clientDataJSON'), limits),
    clientExtensions: isObject(json.clientExtensionResults)
      ? withoutSecrets(json.clientExtensionResults)
      : {},
    fields: json.response,
  };
}

/** Keeps unknown words, as the specification asks, but nothing that is not a word. */
function parseTransports(value: unknown): string[] {
  const words = (isList(value) ? value : []).filter(
    (item): item is string => typeof item === 'string' && TRANSPORT.test(item),
  );
  return [...new Set(words)].slice(0, MAX_TRANSPORTS);
}

export function parseAttestation(envelope: CredentialEnvelope): Attestation {
  const { id, clientData, clientExtensions, fields } = envelope;
  const attestationObject = binary(fields, 'attestationObject');
  const transports = parseTransports(fields.transports);
  return { id, clientData, clientExtensions, fields, attestationObject, transports };
}

export function parseAssertion(envelope: CredentialEnvelope): Assertion {
  const { id, clientData, clientExtensions, fields } = envelope;
  const hasHandle = fields.userHandle != null && fields.userHandle !== '';
  const userHandle = hasHandle ? binary(fields, 'userHandle') : null;
  if (userHandle && userHandle.length > MAX_USER_HANDLE_BYTES) {
    throw new WebauthnError('user_handle_too_long');
  }
  const authenticatorData = binary(fields, 'authenticatorData');
  const signature = binary(fields, 'signature');
  return { id, clientData, clientExtensions, fields, authenticatorData, signature, userHandle };
}
