import { describe, expect, it } from '@jest/globals';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  MemoryStore,
  MemoryUserProvider,
  RouteParamUserEntityGuesser,
} from 'nestjs-webauthn';
import { addPasskey, logIn, signUp, verify } from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { ORIGIN, controllers, device, relyingParty } from '../support/app.js';
import { faces } from './faces.js';

const access = ['IS_AUTHENTICATED_FULLY'];
const all = {
  ...controllers,
  creation: {
    ...controllers.creation,
    byLink: {
      optionsPath: '/enrol/options',
      resultPath: '/enrol',
      userEntityGuesser: EnrollmentLinkUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
    },
  },
  credentials: { mine: { path: '/devices', userEntityGuesser: CurrentUserEntityGuesser, access } },
  links: {
    byAdmin: {
      path: '/admin/users/:user_id/links',
      userEntityGuesser: RouteParamUserEntityGuesser,
      access: ['ROLE_ADMIN'],
    },
  },
};
const outcome = ({ status, body }) => [status, body.errorCode];

describe.each(faces)('$face', ({ start }) => {
  async function setUp(options = {}, prefix = '') {
    const [users, store] = [new MemoryUserProvider(), new MemoryStore()];
    const { server, service } = await start(
      {
        relyingParty: { ...relyingParty, iosApps: ['TEAMID1234.com.example.app'] },
        userProvider: users,
        store,
        firewall: { registration: { enabled: true }, secondFactor: { enabled: true } },
        controllers: all,
        enrollmentLinks: { url: '/enrol' },
        accessControl: [{ path: '/admin', roles: ['ROLE_ADMIN'] }],
        ...options,
      },
      prefix,
    );
    const browser = () => supertest.agent(server);
    async function member(username, ...roles) {
      const [agent, key] = [browser(), device()];
      const reply = await signUp(agent, key, { username, resultPath: `${prefix}/register` });
      expect(reply.status).toBe(201);
      const user = await users.findByName(username);
      user.roles.push(...roles);
      return { agent, key, user, reply };
    }
    const answer = async (agent, key) => key.get((await agent.post('/login/options')).body);
    return { browser, member, answer, service, store, users };
  }

  it('signs up, logs out and logs in again, under a new session ID', async () => {
    const { agent, key, user, reply } = await (await setUp()).member('ada');
    expect((await agent.get('/me')).body).toMatchObject({ user, token: { userVerified: true } });
    expect(outcome(await agent.post('/logout'))).toEqual([200, undefined]);
    expect(outcome(await agent.get('/me'))).toEqual([401, 'not_authenticated']);

    const login = await logIn(agent, key);
    expect(login).toMatchObject({ status: 201, headers: { 'cache-control': 'no-store' } });
    expect((await agent.get('/verified')).status).toBe(200);
    const session = ({ headers }) =>
      /(connect\.sid|sessionId)=[^;]+/.exec(headers['set-cookie'])[0];
    expect(session(login)).not.toBe(session(reply));
  });

  it('refuses a replay, another browser, a foreign origin and a malformed body', async () => {
    const { member, browser, answer } = await setUp();
    const [{ key }, agent] = [await member('ada'), browser()];
    const [first, second] = [await answer(agent, key), await answer(agent, key)];
    expect((await agent.post('/login').send(first)).status).toBe(201);
    const refusals = [
      await agent.post('/login').send(first),
      await browser().post('/login').send(second),
      await browser().post('/login/options').set('Origin', 'https://other.example'),
      await browser().post('/login').send({ id: 1 }),
    ];
    expect(refusals.map(outcome)).toEqual([
      [401, 'ceremony_unknown'],
      [401, 'ceremony_mismatch'],
      [403, 'origin_refused'],
      [400, 'malformed_response'],
    ]);
  });

  it('asks for a step-up after a login without verification, and accepts it', async () => {
    const { member, browser } = await setUp();
    const [{ key }, agent] = [await member('ada'), browser()];
    await logIn(agent, key, { overrides: { userVerified: false } });
    expect(outcome(await agent.get('/verified'))).toEqual([403, 'verification_required']);
    expect((await verify(agent, key, { resultPath: '/verify' })).status).toBe(201);
    expect((await agent.get('/verified')).status).toBe(200);
  });

  it('adds, renames and removes a passkey, which ends the logins made with it', async () => {
    const { member, browser } = await setUp();
    const [{ agent }, spare, other] = [await member('ada'), device(), browser()];
    await addPasskey(agent, spare, { resultPath: '/devices/add' });
    expect((await logIn(other, spare)).status).toBe(201);
    const list = async () => (await agent.get('/devices')).body.credentials;
    const { key } = (await list()).find(({ current }) => !current);

    await agent.patch(`/devices/${key}`).send({ label: 'Spare' });
    expect(await list()).toContainEqual(expect.objectContaining({ key, label: 'Spare' }));
    expect((await agent.delete(`/devices/${key}`)).status).toBe(200);
    expect((await other.get('/me')).status).toBe(401);
    const [last] = await list();
    expect(outcome(await agent.delete(`/devices/${last.key}`))).toEqual([409, 'last_credential']);
  });

  it('lets an admin enrol a key and issue a link that works once', async () => {
    const { member, browser } = await setUp();
    const [admin, ada] = [await member('root', 'ROLE_ADMIN'), await member('ada')];
    const base = `/admin/users/${ada.user.id}`;
    const [given, found] = [device(), device()];
    await addPasskey(admin.agent, given, { resultPath: `${base}/devices/add` });
    expect(outcome(await ada.agent.post(`${base}/links`))).toEqual([403, 'access_denied']);
    const [, token] = (await admin.agent.post(`${base}/links`)).body.url.split('#token=');
    const redeem = (key) => addPasskey(browser(), key, { resultPath: '/enrol', token });
    expect((await redeem(found)).status).toBe(201);
    expect(outcome(await redeem(device()))).toEqual([403, 'link_invalid']);

    for (const key of [given, found]) {
      const agent = browser();
      await logIn(agent, key);
      expect((await agent.get('/me')).body.user.name).toBe('ada');
    }
  });

  it('keeps accessControl for every spelling of a path', async () => {
    const { member } = await setUp();
    const [admin, ada] = [await member('root', 'ROLE_ADMIN'), await member('ada')];
    expect((await admin.agent.get('/admin/report')).status).toBe(200);
    expect(outcome(await ada.agent.get('/admin/report'))).toEqual([403, 'access_denied']);
    for (const path of ['/ADMIN/report', '/admin/report/', '//admin/report', '/%61dmin/report']) {
      expect([403, 404]).toContain((await ada.agent.get(path)).status);
    }
  });

  it('runs a confirmed request once, and no other in its place', async () => {
    const { agent, key } = await (await setUp()).member('ada');
    const confirmation = async () => {
      const { options } = (await agent.post('/transfers').send({ sum: 5 })).body;
      return Buffer.from(JSON.stringify(key.get(options))).toString('base64url');
    };
    const send = (header, sum) =>
      agent.post('/transfers').set('X-Webauthn-Assertion', header).send({ sum });
    const [first, second] = [await confirmation(), await confirmation()];
    expect(await send(first, 5)).toMatchObject({ status: 201, body: { sum: 5 } });
    expect(outcome(await send(first, 5))).toEqual([400, 'ceremony_unknown']);
    expect(outcome(await send(second, 500))).toEqual([400, 'ceremony_mismatch']);
  });

  it("logs in at the app's own route, and by a form that redirects", async () => {
    const { member, browser, answer } = await setUp();
    const [{ key }, api, agent] = [await member('ada'), browser(), browser()];
    const assertion = await answer(api, key);
    const own = await api.post('/own-login').send(assertion);
    expect(own.body).toEqual({ name: 'ada', key: (await api.get('/me')).body.token.credentialKey });
    expect(outcome(await api.post('/own-login').send(assertion))[0]).toBe(401);

    const post = (fields) => agent.post('/form').type('form').send(fields);
    const failed = await post({ _assertion: JSON.stringify(assertion), _username: 'ada' });
    expect(failed).toMatchObject({ status: 303, headers: { location: '/form' } });
    const { failure } = (await agent.get('/form')).body;
    expect(failure).toMatchObject({ errorCode: 'ceremony_unknown', username: 'ada' });
    const passed = await post({ _assertion: JSON.stringify(await answer(agent, key)) });
    expect(passed).toMatchObject({ status: 303, headers: { location: '/home' } });
    expect((await agent.get('/verified')).status).toBe(200);
  });

  it('holds a user back until their second factor has passed', async () => {
    const { member, browser } = await setUp();
    const [{ key, user }, agent] = [await member('ada'), browser()];
    const unknown = await agent.post('/password').send({ userId: 'nobody' });
    expect(outcome(unknown)).toEqual([401, 'account_unavailable']);
    const assertion = key.get((await agent.post('/password').send({ userId: user.id })).body);
    expect((await agent.get('/me')).status).toBe(401);
    expect((await agent.post('/login/second-factor').send(assertion)).status).toBe(201);
    expect((await agent.get('/me')).body.user.name).toBe('ada');
  });

  it('works with no session and no cookie', async () => {
    const issued = new Map();
    const tokens = {
      onSuccess({ token }) {
        issued.set(`t${issued.size}`, { userId: token.userId, token });
        return { body: { bearer: `t${issued.size - 1}` } };
      },
      resolveToken: ({ headers }) => issued.get(headers.authorization) ?? null,
    };
    const firewall = { stateless: true, registration: { enabled: true } };
    const { member, browser } = await setUp({
      firewall: { ...firewall, successHandler: tokens, tokenResolver: tokens },
    });
    const login = await logIn(browser(), (await member('ada')).key);
    expect(login.headers['set-cookie']).toBeUndefined();
    const get = (bearer) => browser().get('/verified').set('Authorization', bearer);
    expect([(await get(login.body.bearer)).status, (await get('x')).status]).toEqual([200, 401]);
  });

  it('follows a prefix, and keeps the well-known documents outside it', async () => {
    const { agent } = await (await setUp({}, '/api')).member('ada');
    expect(outcome(await agent.get('/api/admin/report'))).toEqual([403, 'access_denied']);
    expect((await agent.post('/login/options').set('Origin', ORIGIN)).status).toBe(404);
    expect((await agent.get('/.well-known/apple-app-site-association')).body).toEqual({
      webcredentials: { apps: ['TEAMID1234.com.example.app'] },
    });
  });

  it('answers 503 while the store or the user provider is down', async () => {
    const { member, browser, store, users } = await setUp();
    const { agent, key } = await member('ada');
    store.findCredential = users.findById = () => Promise.reject(new Error('down'));
    expect(outcome(await logIn(browser(), key))).toEqual([503, 'store_unavailable']);
    expect(outcome(await agent.get('/me'))).toEqual([503, 'store_unavailable']);
  });

  it('shares no users with a second app in the process', async () => {
    const ada = await (await setUp()).member('ada');
    const second = await setUp();
    const grace = await second.member('grace');
    expect((await ada.agent.get('/me')).body.user.name).toBe('ada');
    expect((await grace.agent.get('/me')).body.user.name).toBe('grace');
    expect(outcome(await logIn(second.browser(), ada.key))).toEqual([401, 'credential_unknown']);
  });
});
