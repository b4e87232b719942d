import { createHash, randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { addPasskey } from 'nestjs-webauthn/testing';
import { finish, open, outcome, skipSeconds, whoIs } from '../safety/steps.js';
import { ORIGIN, device } from '../support/app.js';
import { STORES, byLink, startManaged, stepUp, tokenOf } from './managed-app.js';

const redeem = (agent, token, key = device(), flow = {}) =>
  addPasskey(agent, key, { resultPath: '/enrol', token, ...flow });

/** An app where an admin has issued a link to Ada. */
async function startWithLink(options = {}) {
  const app = await startManaged(options);
  const root = await app.member('root', { roles: ['ROLE_ADMIN'] });
  const ada = await app.member('ada');
  const path = `/admin/users/${ada.user.id}/links`;
  const issue = async () => (await root.agent.post(path).expect(201)).body;
  const link = await issue();
  return { ...app, root, ada, path, issue, link, token: tokenOf(link) };
}

describe.each(STORES)('an enrolment link %s', (_, makeStore) => {
  const start = async () => startWithLink({ store: await makeStore() });

  it('enrols one passkey for its user, and logs nobody in', async () => {
    const { token, ...app } = await start();
    const [agent, key] = [app.browser(), device()];
    expect(await outcome(redeem(agent, token, key))).toBe('201');
    expect(await whoIs(agent)).toBeNull();
    expect(await app.tryLogIn(key)).toBe('201');
    expect(await app.keysOf(app.ada.user)).toHaveLength(2);
  });

  it('gets one and the same refusal when expired, spent, revoked, orphaned or invented', async () => {
    const { token: expired, issue, root, path, ...app } = await start();
    skipSeconds(86_399);
    await open(app.browser(), '/enrol', { token: expired });
    const [spent, revoked] = [tokenOf(await issue()), await issue()];
    await redeem(app.browser(), spent);
    await root.agent.delete(`${path}/${revoked.key}`).expect(200);
    const gone = await app.member('gone');
    const orphaned = tokenOf(await app.service.issueEnrollmentLink(gone.user.id));
    await app.users.remove(gone.user);
    const { key: hashOfLiveToken } = await issue();
    skipSeconds(1);

    const invented = [
      randomBytes(32).toString('base64url'),
      hashOfLiveToken,
      '',
      undefined,
      null,
      7,
      { $ne: '' },
    ];
    const replies = new Set<string>();
    for (const token of [expired, spent, tokenOf(revoked), orphaned, ...invented]) {
      for (const route of ['/enrol/options', '/enrol']) {
        const { status, text } = await app.browser().post(route).send({ token });
        replies.add(`${status} ${text}`);
      }
    }
    expect([...replies]).toEqual([expect.stringMatching(/^403 .*"link_invalid"/)]);
  });

  it('enrols one passkey when several browsers race', async () => {
    const { token, ...app } = await start();
    const agents = [app.browser(), app.browser(), app.browser()];
    const options = await Promise.all(agents.map((agent) => open(agent, '/enrol', { token })));
    const answers = options.map((one) => ({ ...device().create(one), token }));
    const outcomes = await Promise.all(
      agents.map((agent, at) => finish(agent, '/enrol', answers[at])),
    );
    expect(outcomes.sort()).toEqual(['201', '403 link_invalid', '403 link_invalid']);
    expect(await app.keysOf(app.ada.user)).toHaveLength(2);
  });

  it('stays usable after an abandoned, a failed and a refused registration', async () => {
    const { token, root, ...app } = await start();
    const agent = app.browser();
    const [{ id: credentialId }] = await app.service.listCredentials(root.user.id);
    const attempt = (overrides) => outcome(redeem(agent, token, device(), { overrides }));
    await open(agent, '/enrol', { token });
    expect(await attempt({ userPresent: false })).toMatch(/^400/);
    expect(await attempt({ credentialId })).toBe('409 credential_taken');
    expect(await attempt({})).toBe('201');
  });

  it('is refused at the result if it was revoked during the prompt', async () => {
    const { token, root, path, issue, ...app } = await start();
    const agent = app.browser();
    const options = await open(agent, '/enrol', { token });
    await issue();
    expect((await root.agent.delete(path).expect(200)).body.revoked).toBe(2);
    expect(await finish(agent, '/enrol', { ...device().create(options), token })).toBe(
      '403 link_invalid',
    );
    expect(await app.keysOf(app.ada.user)).toHaveLength(1);
  });

  it("cannot finish another user's ceremony, nor be revoked under another user", async () => {
    const { token, link, root, ...app } = await start();
    const other = tokenOf(await app.service.issueEnrollmentLink(root.user.id));
    const agent = app.browser();
    const options = await open(agent, '/enrol', { token: other });
    expect(await finish(agent, '/enrol', { ...device().create(options), token })).toBe(
      '400 ceremony_mismatch',
    );
    const { body } = await root.agent.delete(`/admin/users/${root.user.id}/links/${link.key}`);
    expect(body.revoked).toBe(0);
    expect(await outcome(redeem(agent, token))).toBe('201');
    expect(await app.keysOf(root.user)).toHaveLength(1);
  });
});

describe('enrolment links', () => {
  it.each([
    ['/recover', `${ORIGIN}/recover`],
    ['https://help.example.com/new?lang=fr', 'https://help.example.com/new?lang=fr'],
  ])('lead to the configured %s, whatever the headers say', async (url, page) => {
    const { root, path } = await startWithLink({ enrollmentLinks: { url, lifetimeSeconds: 60 } });
    skipSeconds(0);
    const { body } = await root.agent
      .post(path)
      .set('X-Forwarded-Host', 'evil.example')
      .send({ url: '/evil' });
    expect(body.url.split('#token=')).toEqual([page, expect.stringMatching(/^[\w-]{43}$/)]);
    expect(Date.parse(body.expiresAt)).toBe(Date.now() + 60_000);
  });

  it('are issued and revoked only by those with access, for users who exist', async () => {
    const { root, ada, path, ...app } = await startWithLink();
    await app.browser().post(path).expect(401);
    await ada.agent.post(path).expect(403);
    await ada.agent.delete(path).expect(403);
    expect(await outcome(root.agent.post('/admin/users/nobody/links'))).toBe('400 user_not_found');
    await expect(app.service.issueEnrollmentLink('nobody')).rejects.toMatchObject({
      code: 'user_not_found',
    });
  });

  it('need a recent verification when issued to oneself', async () => {
    const { root, path } = await startWithLink();
    const toSelf = `/admin/users/${root.user.id}/links`;
    skipSeconds(301);
    await root.agent.post(path).expect(201);
    expect(await outcome(root.agent.post(toSelf))).toBe('403 verification_required');
    await stepUp(root.agent, root.authenticator);
    await root.agent.post(toSelf).expect(201);
  });

  it.each(['ada', 'root'])(
    "enrol for their user, in %s's stale login, which stays",
    async (name) => {
      const app = await startWithLink();
      skipSeconds(301);
      expect(await outcome(redeem(app[name].agent, app.token))).toBe('201');
      expect(await whoIs(app[name].agent)).toBe(name);
      expect(await app.keysOf(app.ada.user)).toHaveLength(2);
      await app[name].agent.get('/recent').expect(403);
    },
  );

  it('work in a browser whose login has just been revoked', async () => {
    const { ada, token, ...app } = await startWithLink();
    const [lost] = await app.keysOf(ada.user);
    await app.service.removeCredential(ada.user.id, lost, { allowLastRemoval: true });
    expect(await outcome(redeem(ada.agent, token))).toBe('201');
  });

  it('can replace the lost passkey, and tell the browser', async () => {
    const { ada, token, ...app } = await startWithLink();
    const [replaces] = await app.keysOf(ada.user);
    const { body } = await redeem(app.browser(), token, device(), { body: { replaces } });
    expect(body.signals).toContainEqual(
      expect.objectContaining({ type: 'allAcceptedCredentials' }),
    );
    expect(await app.tryLogIn(ada.authenticator)).toBe('401 credential_unknown');
  });

  it('name the actor and the target in their events', async () => {
    const { root, ada, issue, service, ...app } = await startWithLink();
    const [issued, revoked, redeemed] = ['issued', 'revoked', 'redeemed'].map((name) =>
      app.heard(`webauthn.link.${name}`),
    );
    const userId = ada.user.id;
    const first = await issue();
    const { key } = await service.issueEnrollmentLink(userId, { actorId: 'desk' });
    expect(await service.revokeEnrollmentLinks(userId, { key, actorId: 'desk' })).toBe(1);
    await redeem(app.browser(), tokenOf(first));

    expect(issued).toMatchObject([
      { userId, actorId: root.user.id, key: first.key },
      { userId, actorId: 'desk', key },
    ]);
    expect(revoked).toMatchObject([{ userId, actorId: 'desk', key }]);
    expect(redeemed).toMatchObject([
      { userId, actorId: null, issuerId: root.user.id, key: first.key },
    ]);
  });

  it('are stored hashed, and their token is in no log, event or evidence', async () => {
    const { issue, store, log, ...app } = await startWithLink();
    const names = [
      'link.issued',
      'options.created',
      'ceremony.failed',
      'registration.succeeded',
      'link.redeemed',
    ];
    const events = names.map((name) => app.heard(`webauthn.${name}`));
    const link = await issue();
    const token = tokenOf(link);
    expect(link.key).toBe(createHash('sha256').update(token).digest('hex').slice(0, 32));
    const stored = await store.findLink(link.key);
    await redeem(app.browser(), token, device(), { body: { hints: 7 } });
    await redeem(app.browser(), token, device(), { overrides: { userPresent: false } });
    await redeem(app.browser(), token);

    expect(events.map(({ length }) => length)).toEqual([1, 2, 2, 1, 1]);
    const printed = events.flat().map((event) => inspect(event, { depth: 3 }));
    const kept = JSON.stringify([stored, await store.scanCredentials('', 10), log, printed]);
    expect(kept).toContain('clientDataJSON');
    expect(kept.includes(token)).toBe(false);
  });

  it.each([
    ['enrollmentLinks', { enrollmentLinks: undefined }],
    [
      'request.byLink.userEntityGuesser',
      { more: { request: { byLink: { ...byLink, optionsPath: '/a', resultPath: '/b' } } } },
    ],
    [
      'creation.byLink.optionsMethod',
      { more: { creation: { byLink: { ...byLink, optionsMethod: 'GET' } } } },
    ],
  ])('stop the boot at a wrong %s', async (key, options) => {
    await expect(startManaged(options)).rejects.toThrow(key);
  });
});
