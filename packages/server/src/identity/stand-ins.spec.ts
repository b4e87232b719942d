import { describe, expect, it } from '@jest/globals';
import { HOME, logIn, startSite } from '../../../../test/support/site.js';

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
