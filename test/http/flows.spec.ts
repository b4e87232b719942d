import { describe, expect, it } from '@jest/globals';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { device, startApp } from '../support/app.js';

const OK = { status: 'ok', errorMessage: '' };

describe('the main flows', () => {
  it('signs up, logs out, and logs in with and without a username', async () => {
    const app = await startApp();
    const { agent, authenticator, user } = await app.member('ada');
    await agent.get('/verified').expect(200);

    for (const username of ['ada', undefined]) {
      await agent.post('/logout').expect(200, OK);
      await agent.get('/me').expect(401);
      const response = await logIn(agent, authenticator, { username });
      expect([response.status, response.body]).toMatchObject([201, OK]);
      expect((await agent.get('/me')).body).toMatchObject({ user, token: { userId: user.id } });
    }
  });

  it('adds a second passkey, which steps up and logs in', async () => {
    const app = await startApp();
    const { agent } = await app.member('ada');
    const second = device();

    expect((await addPasskey(agent, second, { resultPath: '/devices/add' })).status).toBe(201);
    expect((await verify(agent, second, { resultPath: '/verify' })).status).toBe(201);
    expect((await logIn(app.browser(), second)).status).toBe(201);
  });

  it('lets an admin, and nobody else, enrol a key for another user', async () => {
    const app = await startApp();
    const admin = await app.member('root', { roles: ['ROLE_ADMIN'] });
    const { agent, user } = await app.member('ada');
    const key = device();
    const resultPath = `/admin/users/${user.id}/devices/add`;

    expect((await addPasskey(agent, key, { resultPath })).status).toBe(403);
    expect((await addPasskey(admin.agent, key, { resultPath })).status).toBe(201);
    const browser = app.browser();
    await logIn(browser, key);
    expect((await browser.get('/me')).body.user.name).toBe('ada');
  });
});
