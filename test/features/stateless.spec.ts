import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Req } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { CurrentToken, IsGranted } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { AccessTokens } from '../../examples/jwt-api/src/access-tokens.js';
import { AppModule } from '../../examples/jwt-api/src/app.module.js';
import { loadSettings } from '../../examples/jwt-api/src/settings.js';
import { controllers, device, startApp, startNest } from '../support/app.js';

const jwt = new JwtService({ secret: 'a test' });
const tokens = new AccessTokens(jwt);
const bearer = (accessToken: string) => ({ Authorization: `Bearer ${accessToken}` });

@Controller()
class ApiController {
  @Get('open')
  open(@Req() request, @CurrentToken() token) {
    return { name: request.user?.name ?? null, token };
  }

  @Get('admin')
  @IsGranted('ROLE_ADMIN')
  admin() {
    return {};
  }
}

async function startApi(options = {}, setup = {}) {
  const api = await startApp(
    {
      firewall: {
        stateless: true,
        registration: { enabled: true },
        successHandler: tokens,
        tokenResolver: tokens,
      },
      controllers: {
        creation: {
          ...controllers.creation,
          byAdmin: { ...controllers.creation.byAdmin, successHandler: tokens },
        },
        request: { stepUp: { ...controllers.request.stepUp, successHandler: tokens } },
      },
      ...options,
    },
    { session: false, controllers: [ApiController], ...setup },
  );
  // It has no cookie jar.
  const client = supertest(api.server);
  const get = (path: string, accessToken: string) => client.get(path).set(bearer(accessToken));
  async function join(username: string) {
    const key = device();
    const { accessToken } = (await signUp(client, key, { username })).body;
    const user = await api.users.findByName(username);
    return { key, accessToken, user, facts: jwt.decode(accessToken).webauthn };
  }
  const stepUp = (key, accessToken: string) =>
    verify(client, key, { resultPath: '/verify', headers: bearer(accessToken) });
  const enrol = (key, accessToken: string, resultPath = '/devices/add') =>
    addPasskey(client, key, { resultPath, headers: bearer(accessToken) });
  return { ...api, client, get, join, stepUp, enrol };
}

const signed = (facts) => jwt.sign({ sub: facts.userId, webauthn: facts });
const anHourOld = (facts) => signed({ ...facts, issuedAt: Date.now() - 3_600_000 });

describe('a stateless firewall', () => {
  it('logs in with no session and no cookie, and refuses the same assertion again', async () => {
    const { client, get, join } = await startApi();
    const ada = await join('ada');
    const options = await client.post('/login/options').expect(200);
    const assertion = ada.key.get(options.body);
    const result = await client.post('/login').send(assertion).expect(201);
    const me = await get('/me', result.body.accessToken).expect(200);

    expect(me.body).toEqual({
      user: ada.user,
      token: jwt.decode(result.body.accessToken).webauthn,
    });
    expect(me.body.token).toMatchObject({ userId: ada.user.id, userVerified: true });
    expect([options, result, me].flatMap(({ headers }) => headers['set-cookie'] ?? [])).toEqual([]);
    await client.get('/me').expect(401);
    expect(
      (await client.post('/login').send(assertion).expect(401)).body.accessToken,
    ).toBeUndefined();
  });

  it('has no logout route', async () => {
    await (await startApi()).client.post('/logout').expect(404);
  });

  it('grants no passkey fact to a token from a password login', async () => {
    const { get, join } = await startApi();
    const plain = jwt.sign({ sub: (await join('ada')).user.id });
    expect((await get('/me', plain).expect(200)).body.token).toBeNull();
    expect((await get('/verified', plain).expect(403)).body.errorCode).toBe(
      'verification_required',
    );
  });

  it('reads roles from the account, not from the token', async () => {
    const { get, join } = await startApi();
    const ada = await join('ada');
    await get('/admin', ada.accessToken).expect(403);
    ada.user.roles.push('ROLE_ADMIN');
    await get('/admin', ada.accessToken).expect(200);
  });

  it('answers a step-up with a new token, and leaves the old one stale', async () => {
    const { get, join, stepUp } = await startApi();
    const ada = await join('ada');
    const old = anHourOld(ada.facts);
    const { body } = await stepUp(ada.key, old);
    await get('/recent', body.accessToken).expect(200);
    expect((await get('/recent', old).expect(403)).body.errorCode).toBe('verification_required');
  });

  it("refuses a step-up that is finished under another user's token", async () => {
    const { client, join } = await startApi();
    const [ada, bob] = [await join('ada'), await join('bob')];
    const options = await client.post('/verify/options').set(bearer(bob.accessToken));
    const result = await client
      .post('/verify')
      .set(bearer(ada.accessToken))
      .send(bob.key.get(options.body));
    expect([result.status, result.body.accessToken]).toEqual([400, undefined]);
  });

  it("hands out no token when an admin enrols a user's key", async () => {
    const { join, enrol, log } = await startApi();
    const [admin, bob] = [await join('admin'), await join('bob')];
    admin.user.roles.push('ROLE_ADMIN');
    const { body } = await enrol(
      device(),
      admin.accessToken,
      `/admin/users/${bob.user.id}/devices/add`,
    );
    expect(body).toEqual({ status: 'ok', errorMessage: '' });
    await enrol(device(), admin.accessToken, `/admin/users/${bob.user.id}/devices/add`);
    expect(log.filter((line) => line.includes("Keep the caller's present token"))).toHaveLength(1);
  });

  it.each([
    [
      'signed with another secret',
      (ada) => new JwtService({ secret: 'x' }).sign(jwt.decode(ada.accessToken)),
    ],
    [
      'with no signature',
      (ada) => `${btoa('{"alg":"none"}').replace(/=/g, '')}.${ada.accessToken.split('.')[1]}.`,
    ],
    [
      'that has expired',
      (ada) => jwt.sign({ sub: ada.user.id, webauthn: ada.facts }, { expiresIn: -1 }),
    ],
    ['that is no JWT', () => 'nonsense'],
    ['that names nobody', (ada) => jwt.sign({ webauthn: ada.facts })],
    ['whose subject is a list', (ada) => jwt.sign(JSON.stringify({ sub: [ada.user.id] }))],
    ['of an unknown user', () => jwt.sign({ sub: 'nobody' })],
    [
      "with another user's facts",
      (ada, bob) => jwt.sign({ sub: ada.user.id, webauthn: bob.facts }),
    ],
    ["with another user's passkey", (ada, bob) => signed({ ...bob.facts, userId: ada.user.id })],
    ['with unreadable facts', (ada) => signed({ ...ada.facts, userVerified: 'yes' })],
    ['of another relying party', (ada) => signed({ ...ada.facts, rpId: 'example.com' })],
  ])('takes a token %s for no login', async (_, make) => {
    const { get, join } = await startApi();
    const accessToken = make(await join('ada'), await join('bob'));
    expect((await get('/me', accessToken).expect(401)).body.errorCode).toBe('not_authenticated');
    expect((await get('/open', accessToken).expect(200)).body).toEqual({ name: null, token: null });
  });

  it('lets a user with an expired token log in again', async () => {
    const { client, join } = await startApi();
    const ada = await join('ada');
    const headers = bearer(jwt.sign({ sub: ada.user.id }, { expiresIn: -1 }));
    expect((await logIn(client, ada.key, { headers })).status).toBe(201);
  });

  it('refuses the token of an account that is gone', async () => {
    const { get, join, users } = await startApi();
    const ada = await join('ada');
    await users.remove(ada.user);
    await get('/me', ada.accessToken).expect(401);
  });

  it('gives the route the user whom the guard has checked, if middleware named another', async () => {
    let other;
    const configure = (app) => app.use((request, _, next) => ((request.user = other), next()));
    const { get, join } = await startApi({}, { configure });
    const [ada, bob] = [await join('ada'), await join('bob')];
    other = bob.user;
    expect((await get('/me', ada.accessToken)).body.user.name).toBe('ada');
    other = { sub: ada.user.id };
    expect((await get('/me', ada.accessToken)).body.user).toEqual(other);
  });

  it('applies accessControl rules to the claims', async () => {
    const accessControl = [{ path: '/open', roles: ['IS_RECENTLY_VERIFIED'] }];
    const { get, join } = await startApi({ accessControl });
    const ada = await join('ada');
    await get('/open', ada.accessToken).expect(200);
    await get('/open', anHourOld(ada.facts)).expect(403);
  });
});

describe('the jwt-api example', () => {
  async function startExample() {
    const { server } = await startNest({
      imports: [AppModule.register(loadSettings({}))],
      session: false,
    });
    const [client, key] = [supertest(server), device()];
    await signUp(client, key, { username: 'ada' });
    return { client, key, headers: bearer((await logIn(client, key)).body.accessToken) };
  }

  it('opens a guarded route with the JWT of a sign-up', async () => {
    const { client } = await startExample();
    const { accessToken } = (await signUp(client, device(), { username: 'bob' })).body;
    expect((await client.get('/me').set(bearer(accessToken)).expect(200)).body.name).toBe('bob');
  });

  it('signs up, logs in and steps up', async () => {
    const { client, key, headers } = await startExample();
    await client.get('/me').expect(401);
    await client
      .get('/me')
      .set(headers)
      .expect(200, { name: 'ada', roles: [], userVerified: true });
    const { body } = await verify(client, key, { resultPath: '/verify', headers });
    await client.get('/account').set(bearer(body.accessToken)).expect(200);
  });

  it.each([
    ['removed', (client, path) => client.delete(path)],
    ['disabled', (client, path) => client.patch(path).send({ disabled: true })],
  ])(
    'ends the tokens of a passkey that is %s, also after a step-up with another',
    async (_, revoke) => {
      const { client, headers } = await startExample();
      const spare = device();
      await addPasskey(client, spare, { resultPath: '/passkeys', headers });
      const steppedUp = await verify(client, spare, { resultPath: '/verify', headers });
      const renewed = bearer(steppedUp.body.accessToken);
      const unrelated = bearer((await logIn(client, spare)).body.accessToken);
      const { credentials } = (await client.get('/passkeys').set(renewed).expect(200)).body;
      const { key } = credentials.find(({ current }) => current);

      await revoke(client, `/passkeys/${key}`).set(unrelated).expect(200);
      await client.get('/me').set(headers).expect(401);
      await client.get('/me').set(renewed).expect(401);
      await client.get('/me').set(unrelated).expect(200);
    },
  );

  it('refuses a secret that is short enough to guess', () => {
    expect(() => loadSettings({ JWT_SECRET: 'secret' })).toThrow('at least 32 characters');
  });
});
