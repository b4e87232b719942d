// One ceremony's verification, from the JSON that a browser sends, with no HTTP and no store.
import assert from 'node:assert/strict';
import { createPublicKey, hash, verify } from 'node:crypto';
import { verifyAuthenticationResponse, verifyRegistrationResponse } from '@simplewebauthn/server';
import { Fido2Lib } from 'fido2-lib';
import { packedWithCertificate } from './lib/attester.js';
import { cpuTime, interleave, report } from './lib/measure.js';
import {
  Algorithm,
  ORIGIN,
  RelyingParty,
  SoftwareAuthenticator,
  relyingParty,
} from './lib/product.js';

const PLAN = { warmUp: 10, rounds: 21 };
const BATCH = 200;

const rp = new RelyingParty(relyingParty);
const fido2 = new Fido2Lib({ rpId: 'localhost', cryptoParams: [-7, -8, -257] });
const expected = { expectedOrigin: ORIGIN, expectedRPID: 'localhost' };
const bytes = (text) => Buffer.from(text, 'base64url');
const arrayBuffer = (text) => new Uint8Array(bytes(text)).buffer;

async function registration(settings) {
  const device = new SoftwareAuthenticator({ origin: ORIGIN, ...settings });
  const options = await rp.startRegistration({ user: { id: 'dXNlcg', name: 'user' } });
  return { device, options, response: device.create(options) };
}

/** An assertion, with its key in the form that each library stores. */
async function assertion(algorithm) {
  const { device, ...made } = await registration({ algorithm });
  const { credential } = await rp.finishRegistration(made);
  const options = await rp.startAuthentication();
  const key = createPublicKey(device.credentials[0].privateKey);
  const [cose, pem] = [bytes(credential.publicKey), key.export({ type: 'spki', format: 'pem' })];
  return { options, response: device.get(options), credential, key, cose, pem };
}

const ASSERTING = {
  'nestjs-webauthn': async ({ options, response, credential }) =>
    (await rp.finishAuthentication({ options, response, credential })).userVerified,
  async '@simplewebauthn/server'({ options, response, cose }) {
    const credential = { id: response.id, publicKey: cose, counter: 0 };
    const input = { ...expected, response, expectedChallenge: options.challenge, credential };
    return (await verifyAuthenticationResponse(input)).verified;
  },
  async 'fido2-lib'({ options: { challenge }, response, credential: { userHandle }, pem }) {
    const given = { rawId: arrayBuffer(response.id), response: { ...response.response } };
    const policy = { origin: ORIGIN, rpId: 'localhost', factor: 'either', prevCounter: 0 };
    const result = await fido2.assertionResult(given, {
      ...policy,
      challenge,
      userHandle,
      publicKey: pem,
    });
    return result.audit.complete;
  },
};

const REGISTERING = {
  'nestjs-webauthn': async ({ options, response }) =>
    (await rp.finishRegistration({ options, response })).userVerified,
  async '@simplewebauthn/server'({ options, response }) {
    const input = { ...expected, response, expectedChallenge: options.challenge };
    return (await verifyRegistrationResponse(input)).verified;
  },
  async 'fido2-lib'({ options: { challenge }, response }) {
    const given = { rawId: arrayBuffer(response.id), response: { ...response.response } };
    const policy = { origin: ORIGIN, rpId: 'localhost', factor: 'either', challenge };
    return (await fido2.attestationResult(given, policy)).audit.complete;
  },
};

/** A peer that cannot do this work at all is named, and left out. */
async function ableOf(checks, input) {
  const able = [];
  for (const [name, check] of Object.entries(checks)) {
    try {
      assert(await check(input));
      able.push([name, check]);
    } catch (error) {
      if (name !== 'fido2-lib') throw error;
      console.log(`\n${name} refuses the next case: ${error.message}`);
    }
  }
  return able;
}

async function compare(title, checks, batchFor, spare = batchFor(0)[0]) {
  const timed = (check) => async (round) => {
    const batch = batchFor(round);
    const before = cpuTime();
    for (const input of batch) assert(await check(input));
    return (cpuTime() - before) / batch.length;
  };
  const contenders = (await ableOf(checks, spare)).map(([name, check]) => [name, timed(check)]);
  report(`${title} (CPU microseconds)`, await interleave(Object.fromEntries(contenders), PLAN));
}

function many(count, make) {
  return Promise.all(Array.from({ length: count }, make));
}

/** Every key is timed once, at its first or its second use. */
async function compareUse(name, use, size) {
  const make = () => assertion(Algorithm[name]);
  const inputs = await many(size * (PLAN.warmUp + PLAN.rounds), make);
  if (use === 'second')
    for (const input of inputs) assert(await ASSERTING['nestjs-webauthn'](input));
  const batchFor = (round) => inputs.slice(round * size, (round + 1) * size);
  await compare(`${name} assertion, a key's ${use} use`, ASSERTING, batchFor, await make());
}

async function compareSeen(name) {
  const inputs = await many(10, () => assertion(Algorithm[name]));
  for (const input of inputs) {
    const { authenticatorData, clientDataJSON, signature } = input.response.response;
    const signed = [bytes(authenticatorData), hash('sha256', bytes(clientDataJSON), 'buffer')];
    input.bare = [
      name === 'EdDSA' ? null : 'sha256',
      Buffer.concat(signed),
      input.key,
      bytes(signature),
    ];
  }
  const batch = Array.from({ length: BATCH }, (_, index) => inputs[index % inputs.length]);
  const checks = { ...ASSERTING, 'crypto.verify alone': ({ bare }) => verify(...bare) };
  await compare(`${name} assertion, a key's third use and later`, checks, () => batch);
}

export default async function () {
  for (const name of ['ES256', 'EdDSA', 'RS256']) {
    // Making RSA keys is slow, so their batches are small.
    await compareUse(name, 'first', name === 'RS256' ? 8 : BATCH);
    // Few enough keys that the cache still knows them all from their first use.
    if (name === 'ES256') await compareUse(name, 'second', 50);
    await compareSeen(name);
  }
  for (const [format, attestation] of Object.entries({ none: 'none', 'packed (self)': 'self' })) {
    const batch = await many(BATCH, () => registration({ attestation }));
    await compare(`ES256 registration, ${format}`, REGISTERING, () => batch);
  }
  const attestation = await packedWithCertificate();
  const batch = await many(20, () => registration({ attestation }));
  await compare('ES256 registration, packed (certificate)', REGISTERING, () => batch);
}
