import { createPublicKey, sign, createHash, type KeyObject } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

// Responses that are made but not yet sent, so that a test can change them first.

export const OK = { status: 'ok', errorMessage: '' };

/** Asks for the options of the ceremony that ends at `path`. */
export async function optionsAt(agent, path: string, body?: object) {
  return (await agent.post(`${path}/options`).send(body).expect(200)).body;
}

/** Opens the ceremony that ends at `path`, and returns the authenticator's response to it. */
export async function answerAt(agent, authenticator, path: string, body?: object, overrides = {}) {
  const options = await optionsAt(agent, path, body);
  return options.rp
    ? authenticator.create(options, overrides)
    : authenticator.get(options, overrides);
}

/** Posts a response. An agent picks its cookies at `post()`, so the response must exist by then. */
export function submit(agent, path: string, json) {
  return agent.post(path).send(json);
}

/** A reply as `201` or `400 malformed_request`. */
export function outcomeOf({ status, body }) {
  return [status, body.errorCode].join(' ').trim();
}

/** The authenticator data inside a new credential's JSON. */
export function authenticatorDataOf({ response }) {
  const object = isoCBOR.decodeFirst<Map<string, Uint8Array>>(
    new Uint8Array(Buffer.from(response.attestationObject, 'base64url')),
  );
  return Buffer.from(object.get('authData') ?? []);
}

/** Swaps the RSA key inside a new credential's JSON, and returns the new one in COSE form. */
export function swapRsaKey(json, privateKey: KeyObject) {
  const { n = '', e = '' } = createPublicKey(privateKey).export({ format: 'jwk' });
  const bytes = (text: string) => new Uint8Array(Buffer.from(text, 'base64url'));
  const key = isoCBOR.encode(
    new Map<number, number | Uint8Array>([
      [1, 3],
      [3, -257],
      [-1, bytes(n)],
      [-2, bytes(e)],
    ]),
  );
  const old = authenticatorDataOf(json);
  const authData = new Uint8Array(Buffer.concat([old.subarray(0, 55 + old.readUInt16BE(53)), key]));
  const object = new Map<string, string | Uint8Array | Map<string, string>>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', authData],
  ]);
  json.response.attestationObject = Buffer.from(isoCBOR.encode(object)).toString('base64url');
  return Buffer.from(key).toString('base64url');
}

/** Signs an assertion's JSON again, as it now stands, and returns the signature. */
export function signAgain({ response }, privateKey: KeyObject) {
  const hash = createHash('sha256').update(response.clientDataJSON, 'base64url').digest();
  const signed = Buffer.concat([Buffer.from(response.authenticatorData, 'base64url'), hash]);
  const signature = sign('sha256', signed, privateKey);
  response.signature = signature.toString('base64url');
  return signature;
}
