import { describe, expect, it } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';

const tokenIn = ({ url }) => url.split('#token=')[1];
const guessing = (findUserEntity) => ({ userEntityGuesser: { findUserEntity } });

describe('an enrolment', () => {
  it('needs a recent verification once there is a passkey, and leaves the login as it was', async () => {
    const { loggedIn, results, heard } = await startSite();
    const [browser, device, changes] = [
      await loggedIn('ada'),
      newDevice(),
      heard('webauthn.credential.changed'),
    ];
    expect((await browser.create('/enrol', device)).code).toBe('ok');
    expect(results).toMatchObject([{ user: { id: 'ada' }, token: null }]);
    expect((await browser.create('/enrol')).code).toBe('verification_required');
    await browser.prove('/step-up', device);
    expect((await browser.create('/enrol')).code).toBe('ok');
    expect([results.at(-1).token, changes]).toEqual([await browser.token(), []]);
  });

  it.each([false, true])('excludes the passkeys held, unless hidden: %s', async (isHidden) => {
    const endpoints = { 'creation.named': { hideExistingCredentials: isHidden } };
    const { id } = await (await startSite({ endpoints })).passkeyOf('ada');
    const { excludeCredentials = [] } = await new Browser().options('/users/ada/enrol');
    expect(excludeCredentials).toMatchObject(isHidden ? [] : [{ id }]);
  });

  it('is held to the limit at both requests', async () => {
    const { passkeyOf } = await startSite({ limits: { credentialsPerUser: 1 } });
    const [browser, path] = [new Browser(), '/users/ada/enrol'];
    const early = await browser.options(path);
    await passkeyOf('ada');
    const refusal = {
      errorCode: 'too_many_credentials',
      errorMessage: 'An account may have at most 1 passkeys.',
    };
    expect(await browser.options(path)).toMatchObject(refusal);
    expect((await browser.post(path, newDevice().create(early))).body).toMatchObject(refusal);
  });

  it("refuses another's passkey, and a ceremony opened for another user or handle", async () => {
    const { passkeyOf, service, logs } = await startSite();
    const { id: credentialId } = await passkeyOf('bob');
    const browser = new Browser();
    const answer = async (overrides?) =>
      newDevice().create(await browser.options('/users/ada/enrol'), overrides);
    expect((await browser.post('/users/ada/enrol', await answer({ credentialId }))).code).toBe(
      'credential_taken',
    );
    expect((await browser.post('/users/bob/enrol', await answer())).code).toBe('ceremony_mismatch');
    expect(logs.at(-1)).toContain('another user');
    const early = await answer();
    await service.eraseUser('ada');
    expect((await browser.post('/users/ada/enrol', early)).code).toBe('ceremony_mismatch');
  });

  it.each([
    ['its owner', '/enrol', true],
    ['a link', '/link', true],
    ['an admin', '/users/ada/enrol', false],
  ])('by %s can replace a passkey, on the same device', async (_, path, isSignalled) => {
    const { passkeyOf, loggedIn, service, heard } = await startSite();
    const [other, device] = [await passkeyOf('ada'), await passkeyOf('ada')];
    const browser = path === '/enrol' ? await loggedIn(other) : new Browser();
    const token = tokenIn(await service.issueEnrollmentLink('ada', HOME));
    const changes = heard('webauthn.credential.changed');
    expect((await browser.options(path, { replaces: 'none', token })).errorCode).toBe(
      'credential_not_found',
    );
    const { body } = await browser.create(path, device, { replaces: device.key, token });
    expect([body.status, 'signals' in body]).toEqual(['ok', isSignalled]);
    expect(changes).toMatchObject([{ key: device.key, change: 'removed' }]);
    expect(await service.listCredentials('ada', HOME)).toHaveLength(2);
  });

  it('that replaces needs a more recent verification than one that adds', async () => {
    const { passkeyOf, loggedIn, sessions } = await startSite();
    const device = await passkeyOf('ada');
    const browser = await loggedIn(device);
    for (const [id, json] of Object.entries(sessions.sessions)) {
      sessions.sessions[id] = json.replace(/"issuedAt":\d+/, `"issuedAt":${Date.now() - 160_000}`);
    }
    expect((await browser.options('/enrol')).status).toBe('ok');
    expect((await browser.options('/enrol', { replaces: device.key })).errorCode).toBe(
      'verification_required',
    );
  });

  it("without a prompt is only for one's own new passkey, where the profile offers it", async () => {
    const offered = { profile: { conditionalCreate: true } };
    const { passkeyOf, loggedIn } = await startSite({ endpoints: { 'creation.named': offered } });
    const device = await passkeyOf('ada');
    const browser = await loggedIn(device);
    const ask = (path, more = {}) => browser.options(path, { mediation: 'conditional', ...more });
    const refusal = {
      errorCode: 'malformed_request',
      errorMessage: expect.stringContaining('not offered'),
    };
    expect(await ask('/enrol')).toMatchObject(refusal);
    expect(await ask('/users/bob/enrol')).toMatchObject(refusal);
    expect(await ask('/users/ada/enrol', { replaces: device.key })).toMatchObject(refusal);
    const silent = newDevice({ userPresent: false, userVerified: false });
    expect(
      (await browser.post('/users/ada/enrol', silent.create(await ask('/users/ada/enrol')))).code,
    ).toBe('ok');
  });

  it.each([
    ['always', 'ok'],
    [true, 'user_not_present'],
  ])('that is silent unannounced, with conditionalCreate: %s, gives %s', async (offer, code) => {
    const profile = { conditionalCreate: offer };
    const { loggedIn } = await startSite({ endpoints: { 'creation.own': { profile } } });
    const silent = newDevice({ userPresent: false, userVerified: false });
    expect((await (await loggedIn('ada')).create('/enrol', silent)).code).toBe(code);
  });
});

describe('an enrolment link', () => {
  it('works once, and says who issued it', async () => {
    const { loggedIn, heard } = await startSite();
    const { body: link } = await (await loggedIn('root')).post('/users/ada/links');
    const [events, body] = [heard('webauthn.link.redeemed'), { token: tokenIn(link) }];
    expect((await new Browser().create('/link', newDevice(), body)).code).toBe('ok');
    expect(events).toMatchObject([
      { userId: 'ada', key: link.key, issuerId: 'root', endpoint: 'link' },
    ]);
    expect((await new Browser().create('/link', newDevice(), body)).code).toBe('link_invalid');
  });

  it('is void for a disabled account, and for another user than its own', async () => {
    const bob = guessing(async (_, { redeemLink, body, users }) => {
      await redeemLink(body.token);
      return users.findOneByUsername('bob@mail');
    });
    const { service, users } = await startSite({
      endpoints: { 'creation.named': bob, 'request.named': bob },
    });
    const body = { token: tokenIn(await service.issueEnrollmentLink('ada', HOME)) };
    const codeAt = async (path) => (await new Browser().options(path, body)).errorCode;
    expect(await codeAt('/users/bob/enrol')).toBe('link_invalid');
    expect(await codeAt('/users/bob/verify')).toBe('configuration_invalid');
    await users.remove(await users.findById('ada'));
    expect(await codeAt('/link')).toBe('link_invalid');
  });
});

describe("a guesser's answer", () => {
  it.each([
    [
      { userId: 'ada', name: 'Shown', displayName: 'As', id: 'forged' },
      { user: { name: 'Shown', displayName: 'As', id: expect.not.stringMatching('forged') } },
    ],
    [{ userId: 'nobody' }, { errorCode: 'user_not_found' }],
    [null, { errorCode: 'user_not_found' }],
  ])('%j is believed only for its id and names', async (guess, reply) => {
    await startSite({ endpoints: { 'creation.named': guessing(async () => guess) } });
    expect(await new Browser().options('/users/x/enrol')).toMatchObject(reply);
  });

  it.each([
    ['session', ({ session }) => session.passport && 'ada', 'verification_required'],
    ['cookie', ({ headers }) => headers.cookie && 'ada', 'verification_required'],
    ['header', (request) => request.header('X-For'), 'verification_required'],
    ['body', ({ body }) => body.for, undefined],
  ])(
    "is the caller's own account, or another's, if it comes from the %s",
    async (_, idOf, errorCode) => {
      const { loggedIn } = await startSite({
        endpoints: {
          'creation.named': guessing((request, { users }) =>
            users.findOneByUserId(idOf(request) || 'root'),
          ),
        },
      });
      const browser = (await loggedIn('bob')).with({ authorization: 'own', 'x-for': 'ada' });
      await browser.create('/users/x/enrol', undefined, { for: 'ada' });
      expect((await browser.options('/users/x/enrol', { for: 'ada' })).errorCode).toBe(errorCode);
    },
  );
});
