import { describe, expect, it } from '@jest/globals';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import { OK, answerAt, optionsAt, outcomeOf } from '../support/answers.js';
import { controllers, device, startApp } from '../support/app.js';

const LOGGED_IN = {
  ...OK,
  signals: ['allAcceptedCredentials', 'currentUserDetails'].map((type) => ({
    type,
    options: expect.any(Object),
  })),
};
const CHALLENGE = expect.stringMatching(/^[\w-]{43}$/);
const ada = { username: 'ada' };

describe('the shape of replies', () => {
  it('gives creation options at the top level, with the defaults and no null', async () => {
    const agent = (await startApp()).browser();
    expect(await optionsAt(agent, '/register', ada)).toEqual({
      ...OK,
      challenge: CHALLENGE,
      rp: { id: 'localhost', name: 'Example' },
      user: { id: expect.stringMatching(/^\w{22,86}$/), name: 'ada', displayName: 'ada' },
      pubKeyCredParams: [-8, -7, -257].map((alg) => ({ type: 'public-key', alg })),
      timeout: 300_000,
      attestation: 'none',
      attestationFormats: [],
      excludeCredentials: [],
      hints: [],
      authenticatorSelection: {
        residentKey: 'preferred',
        requireResidentKey: false,
        userVerification: 'preferred',
      },
      extensions: { credProps: true },
    });
  });

  it.each([undefined, {}, { username: null }, { username: '' }])(
    'gives request options for anyone to the body %j',
    async (body) => {
      expect(await optionsAt((await startApp()).browser(), '/login', body)).toEqual({
        ...OK,
        challenge: CHALLENGE,
        rpId: 'localhost',
        timeout: 300_000,
        userVerification: 'preferred',
        allowCredentials: [],
        hints: [],
        extensions: {},
      });
    },
  );

  it("lists a user's passkeys at login, step-up and enrolment", async () => {
    const { agent, authenticator } = await (await startApp()).member('ada');
    const [{ id, userHandle }] = authenticator.credentials;
    const list = [{ type: 'public-key', id, transports: ['internal'] }];
    expect((await optionsAt(agent, '/login', ada)).allowCredentials).toEqual(list);
    expect((await optionsAt(agent, '/verify')).allowCredentials).toEqual(list);
    expect(await optionsAt(agent, '/devices/add')).toMatchObject({
      excludeCredentials: list,
      user: { id: userHandle },
    });
  });

  it('answers every step with its status, and forbids caching', async () => {
    const [agent, key] = [(await startApp()).browser(), device()];
    for (const [path, authenticator] of [
      ['/register', key],
      ['/login', key],
      ['/verify', key],
      ['/devices/add', device()],
    ] as const) {
      const { body } = await agent
        .post(`${path}/options`)
        .send(ada)
        .expect(200)
        .expect('Cache-Control', 'no-store');
      const json = body.rp ? authenticator.create(body) : authenticator.get(body);
      const reply = await agent
        .post(path)
        .send(json)
        .expect(201)
        .expect('Cache-Control', 'no-store');
      expect(reply.body).toEqual(path === '/login' ? LOGGED_IN : OK);
    }
    await agent.post('/logout').expect(200, OK).expect('Cache-Control', 'no-store');
  });

  const absent = { overrides: { userPresent: false } };
  const enrol = { resultPath: '/devices/add' };
  const sameId = ({ authenticator }) => ({
    overrides: { credentialId: authenticator.credentials[0].id },
  });
  it.each([
    [
      'a sign-up without a name',
      400,
      'malformed_request',
      ({ guest }) => guest.post('/register/options'),
    ],
    [
      'enrolment by a guest',
      401,
      'not_authenticated',
      ({ guest }) => guest.post('/devices/add/options'),
    ],
    ["a guest's result", 401, 'not_authenticated', ({ guest }) => guest.post('/verify')],
    [
      'a missing role',
      403,
      'access_denied',
      ({ agent }) => agent.post('/admin/users/1/devices/add/options'),
    ],
    [
      'a foreign origin',
      403,
      'origin_refused',
      ({ agent }) => agent.post('/logout').set('Origin', 'https://other.example'),
    ],
    ['a taken name', 409, 'username_taken', ({ guest }) => signUp(guest, device(), ada)],
    [
      'a taken ID at sign-up',
      409,
      'credential_taken',
      (m) => signUp(m.guest, device(), { username: 'bob', ...sameId(m) }),
    ],
    [
      'a taken ID at enrolment',
      409,
      'credential_taken',
      (m) => addPasskey(m.agent, device(), { ...enrol, ...sameId(m) }),
    ],
    [
      'a failed sign-up',
      401,
      'user_not_present',
      ({ guest }) => signUp(guest, device(), { username: 'bob', ...absent }),
    ],
    ['a failed login', 401, 'user_not_present', (m) => logIn(m.guest, m.authenticator, absent)],
    [
      'a failed enrolment',
      400,
      'user_not_present',
      ({ agent }) => addPasskey(agent, device(), { ...enrol, ...absent }),
    ],
    [
      'a failed step-up',
      400,
      'user_not_present',
      (m) => verify(m.agent, m.authenticator, { resultPath: '/verify', ...absent }),
    ],
  ])('refuses %s with %i %s', async (name, status, errorCode, act) => {
    const app = await startApp();
    const reply = await act({ ...(await app.member('ada')), guest: app.browser() });
    // Only these two leave the device with a passkey that the server does not hold.
    const signals = ['a failed sign-up', 'a failed enrolment'].includes(name)
      ? [{ type: 'unknownCredential', options: expect.any(Object) }]
      : undefined;
    expect([reply.status, reply.headers['cache-control'], reply.body]).toEqual([
      status,
      'no-store',
      { status: 'error', errorMessage: expect.stringMatching(/\w/), errorCode, signals },
    ]);
  });

  it('adds signals when there are any', async () => {
    const [agent, key] = [(await startApp()).browser(), device()];
    const { id } = await answerAt(agent, key, '/register', ada);
    expect((await logIn(agent, key)).body).toMatchObject({
      errorCode: 'credential_unknown',
      signals: [{ type: 'unknownCredential', options: { rpId: 'localhost', credentialId: id } }],
    });
  });
});

describe('routes', () => {
  it.each([
    ['sign-up, by default', {}, ['/register/options', '/register']],
    ['disabled login', { authentication: { enabled: false } }, ['/login/options', '/login']],
    ['disabled logout', { logout: { enabled: false } }, ['/logout']],
    ['a result path that is false', { authentication: { resultPath: false as const } }, ['/login']],
  ])('mounts nothing for %s', async (_, firewall, paths) => {
    const agent = (await startApp({ firewall })).browser();
    for (const path of paths) await agent.post(path).expect(404);
  });

  it('serves the configured paths and methods, and not the default ones', async () => {
    const app = await startApp({
      firewall: {
        registration: { enabled: true, optionsPath: '/join/start', resultPath: '/join' },
        authentication: {
          optionsPath: '/in',
          optionsMethod: 'GET',
          resultPath: '/in',
          resultMethod: 'PUT',
        },
        logout: { path: '/in', method: 'DELETE' },
      },
      controllers: {
        creation: {
          mine: { ...controllers.creation.mine, optionsMethod: 'PUT', resultMethod: 'PATCH' },
        },
      },
    });
    const [agent, key] = [app.browser(), device()];
    expect(
      outcomeOf(
        await signUp(agent, key, { ...ada, optionsPath: '/join/start', resultPath: '/join' }),
      ),
    ).toBe('201');
    await agent.delete('/in').expect(200, OK);
    await agent.get('/me').expect(401);

    const { body } = await agent
      .get('/in?username=ada')
      .expect(200)
      .expect('Cache-Control', 'no-store');
    expect(body.allowCredentials).toMatchObject([{ id: key.credentials[0].id }]);
    expect((await agent.put('/in').send(key.get(body)).expect(201)).body).toEqual(LOGGED_IN);
    const creation = await agent.put('/devices/add/options').expect(200);
    await agent.patch('/devices/add').send(device().create(creation.body)).expect(201, OK);
    for (const path of [
      '/in',
      '/login',
      '/login/options',
      '/register',
      '/register/options',
      '/logout',
      '/devices/add',
    ]) {
      await agent.post(path).expect(404);
    }
  });
});
