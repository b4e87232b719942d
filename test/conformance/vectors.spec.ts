import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import { Algorithm, RelyingParty } from 'nestjs-webauthn/core';

const folder = process.env.WEBAUTHN_VECTORS;
const ML_DSA = [-48, -49, -50];
const COSE_ALGORITHM = 3;
/** The vectors give their reasons in words. A refusal for any other reason is a miss. */
const REASONS = [
  [/^signature does not verify/, 'signature_invalid'],
  [/^fmt is/, 'attestation_unsupported'],
  [/^attestationObject is empty/, 'malformed_response'],
  [/does not reach|expired/, 'attestation_untrusted'],
  [/AAGUID extension differs/, 'attestation_invalid'],
  [/^challenge differs/, 'challenge_mismatch'],
  [/^origin differs/, 'origin_mismatch'],
  [/^RP ID hash differs/, 'rp_id_mismatch'],
  [/^signCount/, 'counter_refused'],
] as const;

function hasMlDsa() {
  try {
    return Boolean(generateKeyPairSync('ml-dsa-44' as never));
  } catch {
    return false;
  }
}

function partyOf({ rpId, origin, topOrigin, crossOrigin, roots }) {
  const origins = [origin].flat();
  const isUnder = (each) =>
    !each.startsWith('http') || `.${new URL(each).hostname}`.endsWith(`.${rpId}`);
  return new RelyingParty({
    id: rpId,
    name: 'Vectors',
    origins: origins.every(isUnder) ? origins : [`https://unused.${rpId}`],
    relatedOrigins: origins.filter((each) => !isUnder(each)),
    securedRpIds: [rpId],
    topOrigins: crossOrigin ? [topOrigin ?? 'https://frame.example'] : undefined,
    attestation: roots && {
      roots: roots.map((der) => Buffer.from(der, 'base64')),
      requireTrusted: true,
    },
  });
}

const handleOf = ({ authentication }) =>
  authentication?.credential?.userHandle ||
  authentication?.response.response.userHandle ||
  'dXNlcg';

function recordOf(vector) {
  const { credential } = vector.authentication;
  const key = isoCBOR.decodeFirst<Map<number, number>>(
    new Uint8Array(Buffer.from(credential.publicKey, 'base64url')),
  );
  return {
    algorithm: key.get(COSE_ALGORITHM),
    rpId: vector.rpId,
    transports: [],
    aaguid: '00000000-0000-0000-0000-000000000000',
    backupEligible: null,
    backupState: null,
    uvInitialized: null,
    ...credential,
    userHandle: handleOf(vector),
  };
}

async function register(rp, vector) {
  const { challenge, response } = vector.registration;
  const options = {
    ...(await rp.startRegistration({ user: { id: handleOf(vector), name: 'ada' } })),
    challenge,
    pubKeyCredParams: Object.values(Algorithm).map((alg) => ({ type: 'public-key', alg })),
  };
  return rp.finishRegistration({ options, response, at: vector.at && Date.parse(vector.at) });
}

async function authenticate(rp, { authentication: { challenge, response } }, credential) {
  const options = { ...(await rp.startAuthentication({ allow: [credential] })), challenge };
  return rp.finishAuthentication({
    options,
    response,
    credential,
    userHandle: credential.userHandle,
  });
}

/** Holds a ceremony's outcome against the expected one, and returns the record, if any. */
async function judge(ceremony, { ok, why, ...expected }) {
  if (!ok) {
    const code = REASONS.find(([pattern]) => pattern.test(why))?.[1] ?? expect.any(String);
    await expect(ceremony).rejects.toMatchObject({ name: 'WebauthnError', code });
    return undefined;
  }
  const { credential, userVerified } = await ceremony;
  const { id: credentialId, algorithm: alg, attestation } = credential;
  const fmt = attestation?.format;
  expect({ ...credential, credentialId, alg, fmt, userVerified }).toMatchObject(expected);
  return credential;
}

if (!folder) {
  it.skip('the conformance vectors need WEBAUTHN_VECTORS to name their folder', () => {});
} else {
  let network;
  beforeEach(() => {
    const refuse = () => {
      throw new Error('A ceremony used the network.');
    };
    network = [jest.spyOn(globalThis, 'fetch'), jest.spyOn(Socket.prototype, 'connect')];
    for (const spy of network) spy.mockImplementation(refuse);
  });
  afterEach(() => {
    const calls = network.flatMap((spy) => spy.mock.calls);
    jest.restoreAllMocks();
    expect(calls).toEqual([]);
  });

  describe.each(['w3c.json', 'devices.json'])('the vectors of %s', (file) => {
    for (const vector of JSON.parse(readFileSync(join(folder, file), 'utf8'))) {
      const { name, registration, authentication } = vector;
      const beyondThisNode = ML_DSA.includes(registration?.expect.alg) && !hasMlDsa();
      (beyondThisNode ? it.skip : it)(`${name} gets its verdict`, async () => {
        const rp = partyOf(vector);
        const credential = registration
          ? await judge(register(rp, vector), registration.expect)
          : recordOf(vector);
        if (authentication)
          await judge(authenticate(rp, vector, credential), authentication.expect);
      });
    }
  });
}
