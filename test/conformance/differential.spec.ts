import { createHash } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { verifyAuthenticationResponse } from '@simplewebauthn/server';
import { Algorithm, RelyingParty, WebauthnError } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';

// The seed fixes every choice, but not the keys. A failure prints the whole case.
const SEED = process.env.WEBAUTHN_SEED ?? '1';
const ROUNDS = 200;
const ALGORITHMS = 'ES256 ES384 ES512 EdDSA RS256 RS384 RS512 PS256 PS384 PS512 RS1'.split(' ');
const STORED_COUNT = 100;
const [id, origin, topOrigin] = ['example.com', 'https://example.com', 'https://example.org'];
const OTHER = 'b3RoZXI';

function seeded(name) {
  let count = 0;
  const bytes = () => createHash('sha256').update(`${SEED} ${name} ${count++}`).digest();
  const below = (limit) => bytes().readUInt32BE() % limit;
  return { bytes, below, pick: (list) => list[below(list.length)] };
}

async function enrol(name) {
  const algorithm = Algorithm[name];
  const rp = new RelyingParty({ id, name: 'Example', origins: [origin] });
  const authenticator = new SoftwareAuthenticator({ origin, algorithm });
  const user = { id: 'YWRh', name: 'ada' };
  const options = await rp.startRegistration({ user, profile: { algorithms: [algorithm] } });
  const response = authenticator.create(options, { signCount: STORED_COUNT });
  return { authenticator, ...(await rp.finishRegistration({ options, response })) };
}

/** Signs one assertion with `signed`, lets `edit` change it, and asks both libraries. */
async function judge({ authenticator, credential: stored }, random, change) {
  const { signed, edit, record, asked, topOrigins } = change;
  const credential = { ...stored, ...record };
  const options = { challenge: random.bytes().toString('base64url'), rpId: id, ...asked };
  const signCount = STORED_COUNT + 1 + random.below(2 ** 31);
  const response = authenticator.get(options, { signCount, credentialId: stored.id, ...signed });
  edit?.(response, random);

  const ours = await new RelyingParty({ id, name: 'Example', origins: [origin], topOrigins })
    .finishAuthentication({ options, response, credential })
    .then(
      (result) => ({ count: result.credential.signCount, verified: result.userVerified }),
      (error) => (error instanceof WebauthnError ? null : Promise.reject(error)),
    );
  const theirs = await verifyAuthenticationResponse({
    response,
    expectedChallenge: options.challenge,
    expectedOrigin: origin,
    expectedTopOrigin: topOrigins,
    expectedRPID: id,
    requireUserVerification: options.userVerification === 'required',
    credential: {
      id: credential.id,
      publicKey: new Uint8Array(Buffer.from(credential.publicKey, 'base64url')),
      counter: credential.signCount,
    },
  }).then(
    ({ verified, authenticationInfo: info }) =>
      verified ? { count: info.newCounter, verified: info.userVerified } : null,
    () => null,
  );
  return { ours, theirs, input: JSON.stringify({ options, response, credential, topOrigins }) };
}

const rewrite = (field, change) => ({
  edit({ response }, random) {
    const bytes = Buffer.from(response[field], 'base64url');
    response[field] = Buffer.from(change(bytes, random)).toString('base64url');
  },
});
function flipBit(bytes, random, from = 0) {
  const at = from + random.below(bytes.length - from);
  return bytes.with(at, bytes[at] ^ (1 << random.below(8)));
}
const cut = (bytes, random) => bytes.subarray(0, random.below(bytes.length));
const extend = (bytes, random) => [...bytes, random.below(256)];
const claims = (clientData) => ({ signed: { clientData } });
const outer = (members) => ({ edit: (json) => Object.assign(json, members) });
const inner = (members) => ({ edit: (json) => Object.assign(json.response, members) });
const framed = claims({ crossOrigin: true, topOrigin });

const VALID = [
  {},
  { signed: { userVerified: false } },
  { asked: { userVerification: 'required' } },
  { signed: { backupEligible: true } },
  { signed: { backupEligible: true, backupState: false } },
  { signed: { signCount: 0 }, record: { signCount: 0 } },
  { signed: { signCount: 2 ** 32 - 1 } },
  { signed: { authenticatorExtensions: { unheardOf: true } } },
  claims({ other: 'é 🔑', tokenBinding: { status: 'supported' } }),
  { ...framed, topOrigins: [topOrigin] },
];

const ALTERED = [
  ...['authenticatorData', 'clientDataJSON'].flatMap((field) =>
    [flipBit, cut, extend].map((change) => rewrite(field, change)),
  ),
  // The last 24 bytes are clear of an ECDSA signature's DER framing, which is listed below.
  rewrite('signature', (bytes, random) => flipBit(bytes, random, bytes.length - 24)),
  rewrite('signature', cut),
  ...['authenticatorData', 'clientDataJSON', 'signature'].map((field) => inner({ [field]: 7 })),
  outer({ type: 'password' }),
  outer({ rawId: OTHER }),
  claims({ type: 'webauthn.create' }),
  claims({ challenge: OTHER }),
  claims({ challenge: undefined }),
  ...['http://example.com', `${origin}:8443`, 'https://www.example.com', `${origin}/`].map(
    (other) => claims({ origin: other }),
  ),
  framed,
  { ...framed, topOrigins: ['https://example.net'] },
  { signed: { rpId: 'example.org' } },
  { signed: { userPresent: false } },
  { signed: { userVerified: false }, asked: { userVerification: 'required' } },
  { signed: { backupState: true } },
  ...[0, STORED_COUNT - 1, STORED_COUNT].map((signCount) => ({ signed: { signCount } })),
];

const ONLY_THEY_ACCEPT = {
  "another user's handle": inner({ userHandle: OTHER }),
  'no handle, when no user was named': inner({ userHandle: null }),
  "an ID that is not the record's": outer({ id: OTHER, rawId: OTHER }),
  'a credential outside the allow list': {
    asked: { allowCredentials: [{ type: 'public-key', id: OTHER }] },
  },
  'a record of another RP ID': { record: { rpId: 'example.org' } },
  'a frame that names no top origin, without topOrigins': claims({ crossOrigin: true }),
  'a response past the size limit': claims({ filler: 'x'.repeat(70_000) }),
  'an ECDSA signature with a byte after its DER': rewrite('signature', (bytes) => [...bytes, 0]),
};

const ONLY_WE_ACCEPT = {
  'padded base64': {
    edit: (json) => (json.rawId = Buffer.from(json.id, 'base64url').toString('base64')),
  },
  'no rawId': outer({ rawId: undefined }),
  'a token binding of any form': claims({ tokenBinding: 'unused' }),
  'a listed top origin without crossOrigin': { ...claims({ topOrigin }), topOrigins: [topOrigin] },
  "a synced passkey's counter that falls": {
    signed: { signCount: 1, backupEligible: true },
    record: { backupEligible: true },
  },
  'an Ed448 key': { algorithm: 'Ed448' },
};

describe(`beside SimpleWebAuthn, with seed ${SEED}`, () => {
  it.each(ALGORITHMS)(
    'valid and altered %s assertions get the same verdict',
    async (name) => {
      const [device, random] = [await enrol(name), seeded(name)];
      for (let round = 0; round < ROUNDS; round++) {
        const [valid, isAltered] = [random.pick(VALID), random.below(4) > 0];
        const fault = isAltered ? random.pick(ALTERED) : {};
        // An edit spoils any assertion, but a signed fault could be undone by a valid variation.
        const change = isAltered && !fault.edit ? fault : { ...valid, ...fault };
        const { ours, theirs, input } = await judge(device, random, change);
        expect({ input, verdict: ours }).toEqual({ input, verdict: theirs });
        expect({ input, refused: ours === null }).toEqual({ input, refused: isAltered });
      }
    },
    60_000,
  );

  describe.each([
    ['we refuse what it accepts', ONLY_THEY_ACCEPT, [false, true]],
    ['we accept what it refuses', ONLY_WE_ACCEPT, [true, false]],
  ])('on purpose, %s', (_, differences, expected) => {
    it.each(Object.entries(differences))('%s', async (name, change) => {
      const device = await enrol(change.algorithm ?? 'ES256');
      const { ours, theirs } = await judge(device, seeded(name), change);
      expect([ours !== null, theirs !== null]).toEqual(expected);
    });
  });
});
