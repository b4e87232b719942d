import { describe, expect, it } from '@jest/globals';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { ORIGIN, device, relyingParty, startApp } from '../support/app.js';
import { finish, open, outcome, whoIs } from './steps.js';

const FOREIGN = 'https://other.example';
const PARTNER = 'https://partner.example';

/** The outcomes of a login and of a sign-up, with these changes to their responses. */
async function bothCeremonies(flow, options = {}) {
  const app = await startApp(options);
  const { authenticator } = await app.member('ada');
  return [
    await outcome(logIn(app.browser(), authenticator, flow)),
    await outcome(signUp(app.browser(), device(), { username: 'bob', ...flow })),
  ];
}

describe('RP ID and origins come from configuration', () => {
  it.each(['Host', 'X-Forwarded-Host'])('and not from %s', async (name) => {
    const app = await startApp({}, { configure: (nest) => nest.set('trust proxy', true) });
    const agent = app.browser().set(name, 'other.example');
    expect((await open(agent, '/login')).rpId).toBe('localhost');
    const options = await open(agent, '/register', { username: 'ada' });
    expect(options.rp.id).toBe('localhost');
    const response = device({ origin: 'http://other.example' }).create(options);
    expect(await finish(agent, '/register', response)).toBe('401 origin_mismatch');
  });

  it.each([
    'https://localhost:3000',
    'http://localhost:3001',
    'http://localhost',
    'http://app.localhost:3000',
    'http://localhost.other.example:3000',
    'null',
  ])('so a response made at %s is refused', async (origin) => {
    const refused = '401 origin_mismatch';
    expect(await bothCeremonies({ overrides: { origin } })).toEqual([refused, refused]);
  });

  it.each([
    [undefined, { crossOrigin: true }, '401 cross_origin_refused'],
    [undefined, { crossOrigin: true, topOrigin: PARTNER }, '401 cross_origin_refused'],
    [[PARTNER], { crossOrigin: true, topOrigin: FOREIGN }, '401 cross_origin_refused'],
    [[PARTNER], { crossOrigin: true, topOrigin: PARTNER }, '201'],
  ])('with topOrigins %j, a frame with %j gets %s', async (topOrigins, clientData, expected) => {
    const options = { relyingParty: { ...relyingParty, topOrigins } };
    expect(await bothCeremonies({ overrides: { clientData } }, options)).toEqual([
      expected,
      expected,
    ]);
  });

  it.each([{ Origin: FOREIGN }, { Origin: 'null' }, { 'Sec-Fetch-Site': 'cross-site' }])(
    'so a request with %j is refused before any work',
    async (headers) => {
      const app = await startApp();
      const { agent, authenticator } = await app.member('ada');
      const response = authenticator.get(await open(agent, '/login'));
      const paths = ['/login', '/register', '/verify', '/devices/add'];
      for (const path of [...paths, ...paths.map((one) => `${one}/options`), '/logout']) {
        const reply = await agent.post(path).set(headers).send(response);
        expect([path, await outcome(reply)]).toEqual([path, '403 origin_refused']);
        expect(reply.headers['set-cookie']).toBeUndefined();
      }
      expect(await whoIs(agent)).toBe('ada');
      expect(await outcome(agent.post('/login').set('Origin', ORIGIN).send(response))).toBe('201');
    },
  );
});
