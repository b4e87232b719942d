import { describe, expect, it } from '@jest/globals';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { controllers, device, relyingParty, startApp } from '../support/app.js';
import { finish, open, outcome, skipSeconds } from './steps.js';

const ADD = { resultPath: '/devices/add' };
const STEP_UP = { resultPath: '/verify' };

/** Ada has a verifying passkey, and a key without a PIN. Its finder has set one, and logged in. */
async function foundKey(options = {}) {
  const app = await startApp(options);
  const ada = await app.member('ada');
  const [finder, key] = [app.browser(), device({ userVerified: false })];
  await addPasskey(ada.agent, key, ADD);
  key.userVerified = true;
  expect(await outcome(logIn(finder, key))).toBe('201');
  return { app, ada, finder, key };
}

describe('verification has no back door', () => {
  it.each([
    ['device-bound', false, 403],
    ['synced', false, 200],
    ['imported', false, 200],
    ['synced', true, 403],
    ['imported', true, 403],
  ])('a %s key that was enrolled unverified, strict %s, gets %i', async (kind, strict, status) => {
    const app = await startApp({ relyingParty: { ...relyingParty, strict } });
    const settings = { userVerified: false, backupEligible: kind === 'synced' };
    const { agent, authenticator, user } = await app.member('ada', settings);
    await agent.get('/verified').expect(403);
    if (kind === 'imported') {
      const [held] = await app.store.listCredentials({ rpId: 'localhost', userId: user.id });
      await app.store.removeCredential(held, held.key, { keepOne: false });
      const credential = { ...held, uvInitialized: null };
      await app.store.addCredential({ credential, evidence: null }, { limit: 1 });
    }
    authenticator.userVerified = true;
    // Twice, because the first login must not establish the key for the second.
    for (const browser of [app.browser(), app.browser()]) {
      expect(await outcome(logIn(browser, authenticator))).toBe('201');
      await browser.get('/verified').expect(status);
    }
  });

  it('a step-up offers and accepts only the passkeys that verify', async () => {
    const { ada, finder, key } = await foundKey();
    const options = await open(finder, '/verify');
    expect(options.allowCredentials).toMatchObject([{ id: ada.authenticator.credentials[0].id }]);
    const response = key.get(options, { credentialId: key.credentials[0].id });
    expect(await finish(finder, '/verify', response)).toBe('400 credential_not_allowed');
    await finder.get('/verified').expect(403);
    expect(await outcome(verify(finder, ada.authenticator, STEP_UP))).toBe('201');
    await finder.get('/verified').expect(200);
  });

  it('a request controller with no guesser does not establish a found key', async () => {
    const stepUp = { ...controllers.request.stepUp, userEntityGuesser: undefined };
    const { finder, key } = await foundKey({
      controllers: { ...controllers, request: { stepUp } },
    });
    expect(await outcome(verify(finder, key, STEP_UP))).toBe('201');
    await finder.get('/verified').expect(403);
  });

  it('ceremonies opened before the first verifying passkey are judged again', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada', { userVerified: false });
    const assertion = authenticator.get(await open(agent, '/verify'), { userVerified: true });
    const credential = device().create(await open(agent, '/devices/add'));
    await addPasskey(agent, device(), ADD);
    expect(await finish(agent, '/verify', assertion)).toBe('400 credential_not_allowed');
    expect(await finish(agent, '/devices/add', credential)).toBe('403 verification_required');
  });

  it.each([
    [undefined, '403 verification_required'],
    [false, '201'],
  ])('with reverify %s, a finder who adds a passkey gets %s', async (reverify, expected) => {
    const creation = { mine: { ...controllers.creation.mine, reverify } };
    const { finder } = await foundKey({ controllers: { creation } });
    expect(await outcome(addPasskey(finder, device(), ADD))).toBe(expected);
  });

  it("adding one's own passkey needs a recent verification, by any route", async () => {
    const app = await startApp();
    const { agent, authenticator, user } = await app.member('ada', { roles: ['ROLE_ADMIN'] });
    skipSeconds(301);
    await verify(agent, authenticator, { ...STEP_UP, overrides: { userVerified: false } });
    for (const resultPath of ['/devices/add', `/admin/users/${user.id}/devices/add`]) {
      expect(await outcome(addPasskey(agent, device(), { resultPath }))).toBe(
        '403 verification_required',
      );
    }
    await verify(agent, authenticator, STEP_UP);
    expect(await outcome(addPasskey(agent, device(), ADD))).toBe('201');
  });

  it('a one-factor account may enrol its first verifying passkey, and no second', async () => {
    const app = await startApp();
    const { agent } = await app.member('ada', { userVerified: false });
    expect(await outcome(addPasskey(agent, device(), ADD))).toBe('201');
    expect(await outcome(addPasskey(agent, device(), ADD))).toBe('403 verification_required');
  });

  it('a one-factor account may establish its key by step-up', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada', { userVerified: false });
    authenticator.userVerified = true;
    await verify(agent, authenticator, STEP_UP);
    await agent.get('/verified').expect(200);
    const later = app.browser();
    await logIn(later, authenticator);
    await later.get('/verified').expect(200);
  });
});
