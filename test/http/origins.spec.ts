import { describe, expect, it } from '@jest/globals';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { device, startApp } from '../support/app.js';

const OWN = 'https://example.com';
const PARTNER = 'https://example.org';
const ANDROID = `android:apk-key-hash:${Buffer.alloc(32, 251).toString('base64url')}`;

/** Tries a sign-up and a login made in the same way, and returns the outcome of each. */
async function outcomes(party, flow, options = {}) {
  const relyingParty = { id: 'example.com', name: 'Example', origins: [OWN], ...party };
  const app = await startApp({ relyingParty, ...options });
  const { authenticator } = await app.member('ada', { origin: OWN });
  const responses = [
    await signUp(app.browser(), device({ origin: OWN }), { username: 'bob', ...flow }),
    await logIn(app.browser(), authenticator, flow),
  ];
  return responses.map(({ status, body }) => body.errorCode ?? status);
}

describe('where a ceremony may take place', () => {
  describe.each([
    [{ allowSubdomains: true }, 'https://a.b.example.com', 'https://a.example.com:8443'],
    [{ allowAnyPort: true }, `${OWN}:8443`, 'https://a.example.com'],
    [{ relatedOrigins: [PARTNER], allowSubdomains: true }, PARTNER, 'https://a.example.org'],
    [{ origins: [OWN, ANDROID] }, ANDROID, `${ANDROID}A`],
  ])('with %j', (party, inside, outside) => {
    const from = (origin, Origin = origin) => ({ headers: { Origin }, overrides: { origin } });

    it(`${inside} signs up and logs in, and not by default`, async () => {
      expect(await outcomes(party, from(inside))).toEqual([201, 201]);
      expect(await outcomes({}, from(inside, OWN))).toEqual(['origin_mismatch', 'origin_mismatch']);
    });

    it(`${outside} is refused, as a request and as a response`, async () => {
      expect(await outcomes(party, from(outside))).toEqual(['origin_refused', 'origin_refused']);
      expect(await outcomes(party, from(outside, OWN))).toEqual([
        'origin_mismatch',
        'origin_mismatch',
      ]);
    });
  });

  it.each([
    [PARTNER, 201],
    ['https://a.example.org', 'cross_origin_refused'],
    [OWN, 'cross_origin_refused'],
  ])('a frame inside %s gets %s, however wide the origins are', async (topOrigin, expected) => {
    const party = { topOrigins: [PARTNER], allowSubdomains: true, allowAnyPort: true };
    const overrides = { clientData: { crossOrigin: true, topOrigin } };
    expect(await outcomes(party, { overrides })).toEqual([expected, expected]);
  });
});

describe('the tokenBindingId option', () => {
  const options = { tokenBindingId: (request) => request.headers['x-binding'] };
  const headers = { 'X-Binding': 'AQID' };

  it.each([
    [{ status: 'present', id: 'AQID' }, 201],
    [{ status: 'present', id: 'BAUG' }, 'token_binding_mismatch'],
    [undefined, 'token_binding_mismatch'],
  ])('on a bound connection, gives a client that reports %j %s', async (tokenBinding, expected) => {
    const flow = { headers, overrides: { clientData: { tokenBinding } } };
    expect(await outcomes({}, flow, options)).toEqual([expected, expected]);
  });

  it('does not tell a decoy from a real credential', async () => {
    const app = await startApp(options);
    const { authenticator } = await app.member('ada');
    for (const username of ['ada', 'nobody']) {
      const agent = app.browser();
      const { body } = await agent.post('/login/options').send({ username });
      const { id } = body.allowCredentials[0];
      const signed = authenticator.get({ ...body, allowCredentials: [] });
      const reply = await agent
        .post('/login')
        .set(headers)
        .send({ ...signed, id, rawId: id });
      expect(reply.body.errorCode).toBe('token_binding_mismatch');
    }
  });
});
