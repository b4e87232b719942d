import { describe, expect, it } from '@jest/globals';
import { addPasskey, verify } from 'nestjs-webauthn/testing';
import { finish, forged, open, outcome, skipSeconds, whoIs } from '../safety/steps.js';
import { device, startApp } from '../support/app.js';
import { startWithPasswords } from './password-app.js';

const PATH = '/login/second-factor';
const firewall = { registration: { enabled: true }, secondFactor: { enabled: true } };

const park = (agent, { id }) => agent.post('/password/first').send({ id });
const pass = (agent, key) => outcome(verify(agent, key, { resultPath: PATH }));

/** A browser in which Ada's password has passed. */
async function startPending() {
  const app = await startWithPasswords({ firewall });
  const { user, authenticator: key } = await app.member('ada');
  const agent = app.browser();
  const { body: options } = await park(agent, user).expect(201);
  return { ...app, user, key, agent, options };
}

describe('a user whose password has passed', () => {
  it('is logged in once their passkey passes, and no sooner', async () => {
    const { agent, key, options } = await startPending();
    expect(await outcome(agent.get('/me'))).toBe('401 not_authenticated');
    expect(await finish(agent, PATH, key.get(options))).toBe('201');
    expect(await whoIs(agent)).toBe('ada');
    await agent.get('/verified').expect(200);
  });

  it('may try again after a failure', async () => {
    const { agent, key, options } = await startPending();
    expect(await finish(agent, PATH, forged(key.get(options)))).toBe('401 authentication_failed');
    expect(await whoIs(agent)).toBeNull();
    expect(await pass(agent, key)).toBe('201');
  });

  it('cannot enrol a passkey or step up', async () => {
    const { agent, key, user, service } = await startPending();
    const enrolment = addPasskey(agent, device(), { resultPath: '/devices/add' });
    expect(await outcome(enrolment)).toBe('401 not_authenticated');
    expect(await outcome(verify(agent, key, { resultPath: '/verify' }))).toBe(
      '401 not_authenticated',
    );
    expect(await service.listCredentials(user.id)).toHaveLength(1);
  });

  it('cannot finish an enrolment that they opened in an earlier login', async () => {
    const { member } = await startPending();
    const { agent, user } = await member('bob');
    const credential = device().create(await open(agent, '/devices/add'));
    await park(agent, user).expect(201);
    expect(await finish(agent, '/devices/add', credential)).toBe('401 not_authenticated');
  });

  it('ends the login of whoever used the browser before', async () => {
    const { member, user } = await startPending();
    const { agent } = await member('bob');
    await park(agent, user).expect(201);
    expect(await whoIs(agent)).toBeNull();
  });

  it("cannot name another user, or pass with another user's passkey", async () => {
    const { agent, key, member } = await startPending();
    const bobs = (await member('bob')).authenticator;
    const options = await open(agent, PATH, { username: 'bob' });
    expect(options.allowCredentials).toMatchObject([{ id: key.credentials[0].id }]);
    const assertion = bobs.get(options, { credentialId: bobs.credentials[0].id });
    expect(await finish(agent, PATH, assertion)).toBe('401 credential_not_allowed');
    expect(await whoIs(agent)).toBeNull();
  });

  it("stops waiting when another user's password passes in that browser", async () => {
    const { agent, key, options, member } = await startPending();
    await park(agent, (await member('bob')).user).expect(201);
    expect(await finish(agent, PATH, key.get(options))).toBe('401 ceremony_mismatch');
  });

  it.each<[string, (app) => unknown]>([
    ['ten minutes', () => skipSeconds(601)],
    ['a logout', ({ agent }) => agent.post('/logout').expect(200)],
    ['their login', ({ agent, key }) => pass(agent, key)],
  ])('stops waiting after %s', async (_, event) => {
    const app = await startPending();
    await event(app);
    expect(await pass(app.agent, app.key)).toBe('401 not_authenticated');
  });

  it('is refused if their account has gone in the meantime', async () => {
    const { agent, key, options, users, user } = await startPending();
    await users.remove(user);
    expect(await finish(agent, PATH, key.get(options))).toBe('401 account_unavailable');
  });

  it('is not taken for a user without a passkey when theirs is disabled', async () => {
    const { browser, service, user } = await startPending();
    const [{ key }] = await service.listCredentials(user.id);
    await service.disableCredential(user.id, key, { allowLastRemoval: true });
    expect(await outcome(park(browser(), user))).toBe('401 credential_disabled');
  });

  it('is neither parked nor logged in if they have no passkey', async () => {
    const { browser, users } = await startPending();
    const agent = browser();
    expect(await outcome(park(agent, await users.create({ name: 'bob' })))).toBe(
      '401 no_credentials',
    );
    expect(await outcome(agent.post(`${PATH}/options`))).toBe('401 not_authenticated');
    expect(await whoIs(agent)).toBeNull();
  });
});

describe('the second-factor routes', () => {
  it('are of no use to a browser in which no password has passed', async () => {
    const { browser, key, options } = await startPending();
    const agent = browser();
    expect(await pass(agent, key)).toBe('401 not_authenticated');
    expect(await finish(agent, PATH, key.get(options))).toBe('401 ceremony_mismatch');
    expect(await finish(agent, PATH, key.get(await open(agent, '/login')))).toBe(
      '401 ceremony_mismatch',
    );
  });

  it('do not exist until they are enabled', async () => {
    const { browser } = await startApp();
    expect((await browser().post(`${PATH}/options`)).status).toBe(404);
  });
});
