import { Algorithm, RelyingParty, WebauthnError } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';
import { digest } from '../attestation/formats/enrol.js';
import { authenticatorDataOf } from '../support/answers.js';
import { toCbor } from './inputs.js';
import { NOW, STATEMENTS, root } from './statements.js';

const origin = 'https://example.com';
const party = { id: 'example.com', name: 'Example', origins: [origin] };
const user = { id: 'dXNlci1vbmU', name: 'ada' };

export const FORMATS = Object.keys(STATEMENTS);
export const ALGORITHMS = ['ES256', 'ES384', 'EdDSA', 'RS256'];
/** Where the credential ID and the public key begin in a sample's authenticator data. */
export const [ID_START, KEY_START] = [55, 87];

export const decode = (text) => Buffer.from(text, 'base64url');
export const withField = (credential, name, bytes) => ({
  ...credential,
  response: { ...credential.response, [name]: bytes.toString('base64url') },
});

/** `accepted` or the refusal's code. Anything else throws, with the response that caused it. */
async function verdictOf(ceremony: Promise<unknown>, response) {
  try {
    await ceremony;
    return 'accepted';
  } catch (error) {
    if (error instanceof WebauthnError && error.code !== 'configuration_invalid') return error.code;
    throw new Error(`${error.stack}\nfor ${JSON.stringify(response)}`, { cause: error });
  }
}

/** The samples must pass, or every change to them would be refused for nothing. */
async function checked<Sample extends { genuine; judge }>(sample: Sample) {
  const verdict = await sample.judge(sample.genuine);
  if (verdict !== 'accepted') throw new Error(`The genuine response got ${verdict}.`);
  return sample;
}

/** A genuine registration, and the means to change and judge it. A chain must be trusted. */
export async function registration(kind: string, algorithmName = 'ES256') {
  const [fmt, algorithm] = [kind.split(' ')[0], Algorithm[algorithmName]];
  const requireTrusted = !['none', 'packed self'].includes(kind);
  const rp = new RelyingParty({ ...party, attestation: { roots: [root.pem], requireTrusted } });
  const options = await rp.startRegistration({ user, profile: { algorithms: [algorithm] } });
  const authenticator = new SoftwareAuthenticator({ origin, algorithm });
  const made = authenticator.create(options);

  const authData = authenticatorDataOf(made);
  const clientDataHash = digest(decode(made.response.clientDataJSON));
  const statement = await STATEMENTS[kind]({
    signed: Buffer.concat([authData, clientDataHash]),
    clientDataHash,
    id: decode(made.id),
    key: authenticator.credentials[0].privateKey,
  });

  /** Replaces members of the attestation object and of its statement. `undefined` removes one. */
  function rebuild(outer = {}, inner = {}) {
    const toMap = (members) => new Map(Object.entries(members).filter(([, v]) => v !== undefined));
    const object = { fmt, attStmt: toMap({ ...statement, ...inner }), authData, ...outer };
    return withField(made, 'attestationObject', toCbor(toMap(object)));
  }
  const judge = (response) =>
    verdictOf(rp.finishRegistration({ options, response, at: NOW }), response);
  return checked({ genuine: rebuild(), authData, statement, rebuild, judge });
}

/** A genuine assertion, its private key, and the means to judge it. */
export async function assertion(algorithmName: string) {
  const algorithm = Algorithm[algorithmName];
  const rp = new RelyingParty(party);
  const authenticator = new SoftwareAuthenticator({ origin, algorithm });
  const creation = await rp.startRegistration({ user, profile: { algorithms: [algorithm] } });
  const { credential } = await rp.finishRegistration({
    options: creation,
    response: authenticator.create(creation),
  });
  const options = await rp.startAuthentication();
  return checked({
    genuine: authenticator.get(options),
    privateKey: authenticator.credentials[0].privateKey,
    judge: (response) =>
      verdictOf(rp.finishAuthentication({ options, response, credential }), response),
  });
}
