import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { HOME, logIn, startSite, tokenResolver as bearers } from '../../../../test/support/site.js';
import { AppTokens } from './app-tokens.js';
import { markFresh } from './fresh-users.js';
import { StandIns } from './stand-ins.js';

const tokenResolver = { resolveToken: ({ session }) => ({ userId: session.actAs }) };

describe.each([
  ["Passport's user", {}, (session, id) => (session.passport.user = id), null],
  ["the resolver's user", { tokenResolver }, (session, id) => (session.actAs = id), 'ada'],
])('a stand-in who has changed %s', (_, firewall, change, withNoPasskey) => {
  async function start({ hasPasskey = true } = {}) {
    const site = await startSite({ firewall });
    site.route('/as/:id', ({ session, params }) => void change(session, params.id));
    site.route('/edit/:id', async (request) => {
      // So that the session's text does not show that this is the same user.
      request.session.passport.user = 'edited';
      await logIn(request, await site.users.findById(request.params.id));
    });
    const device = hasPasskey && (await site.passkeyOf('root'));
    const browser = await site.loggedIn(device || 'root');
    await browser.get('/as/ada');
    const member = async () => (await browser.get('/member')).body.user?.id ?? null;
    expect(await member()).toBe('ada');
    return { ...site, browser, device, member };
  }

  it.each([
    [true, null],
    [false, withNoPasskey],
  ])('and is disabled, having a passkey (%p), acts for %p', async (hasPasskey, left) => {
    const { users, member } = await start({ hasPasskey });
    await users.remove(await users.findById('root'));
    expect(await member()).toBe(left);
  });

  it.each([
    ['ada', null],
    ['bob', 'bob'],
  ])('and logs in as %s, is %p once their passkey is gone', async (id, left) => {
    const { browser, service, device, member } = await start();
    await browser.get(`/edit/${id}`);
    await service.removeCredential('root', device.key, { ...HOME, allowLastRemoval: true });
    expect(await member()).toBe(left);
  });
});

it('loads no second account for a user who acts for nobody else', async () => {
  const { loggedIn, store } = await startSite();
  const browser = await loggedIn('ada');
  store.listCredentials = () => Promise.reject(new Error('Not needed.'));
  expect(await browser.user()).toBe('ada');
});

describe("a session's other users", () => {
  async function start(record = {}) {
    const { runtime, store, users, user } = await startRuntime();
    await users.remove(user);
    const request = requestBy(undefined, tokenWith());
    Object.assign(request.session, { webauthn: { ...RECORD, ...record } });
    return { request, standIns: new StandIns({ accounts: runtime.accounts, store }) };
  }
  const RECORD = {
    id: 'a',
    stamp: 'a',
    state: 'open',
    userId: 'ada',
    passkey: null,
    since: 0,
    ...HOME,
  };

  it('are those who were noted, and neither its own user nor an unknown one', async () => {
    const { request, standIns } = await start();
    for (const id of ['ada', null]) standIns.note(request, id);
    expect([standIns.actsFor(request, 'ada'), await standIns.isDisabled(request)]).toEqual([
      false,
      false,
    ]);
    for (const id of ['bob', 'kim', 'bob']) standIns.note(request, id);
    expect(['bob', 'kim', 'eve'].map((id) => standIns.actsFor(request, id))).toEqual([
      true,
      true,
      false,
    ]);
    expect(await standIns.isDisabled(request)).toBe(true);
  });

  it('end no login that was made at no tenant', async () => {
    const { request, standIns } = await start({ rpId: null });
    standIns.note(request, 'bob');
    const seated = Object.assign(request, { user: { id: 'bob' } });
    markFresh(seated, seated.user);
    expect(await standIns.isDisabled(seated)).toBe(false);
  });
});

describe("a bearer token beside another user's session", () => {
  async function start() {
    const site = await startSite({ firewall: { tokenResolver: bearers } });
    const [ada, bob] = [await site.passkeyOf('ada'), await site.passkeyOf('bob')];
    const token = tokenWith({ credentialKey: ada.key, loginCredentialKey: ada.key });
    const browser = await site.loggedIn(bob);
    return { ...site, ada, browser, both: browser.bearing({ userId: 'ada', token }) };
  }

  it('makes that user no stand-in', async () => {
    const { both } = await start();
    expect((await both.get('/member')).code).toBe('not_authenticated');
  });

  it('keeps its own ties in a login that follows a question about the caller', async () => {
    const { both, browser, route, service, users, ada } = await start();
    route('/trade', async (request) => {
      await service.getToken(request);
      await logIn(request, await users.findById('ada'));
    });
    await both.get('/trade');
    expect(await browser.user()).toBe('ada');
    await service.removeCredential('ada', ada.key, { ...HOME, allowLastRemoval: true });
    expect(await browser.user()).toBeNull();
  });
});

it('tells the user whom the resolver has seated from one whom the app has', async () => {
  const tokens = new AppTokens(bearers, { ...(await startRuntime()).runtime, guardUsers: {} });
  const [request, user] = [requestBy(undefined), { id: 'ada' }];
  expect(tokens.hasSeated(request)).toBe(false);
  await tokens.seat(request, { account: { id: 'ada', user } });
  expect(tokens.hasSeated(request)).toBe(true);
  expect(tokens.hasSeated(Object.assign(request, { user: { ...user } }))).toBe(false);
});
