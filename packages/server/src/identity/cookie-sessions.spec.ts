import { describe, expect, it } from '@jest/globals';
import { HOME, startSite } from '../../../../test/support/site.js';

const ANYWAY = { ...HOME, allowLastRemoval: true };
const replace = (request) => void (request.session = { passport: { user: 'ada' } });

async function start(firewall = {}) {
  const site = await startSite({ keeps: 'cookie', firewall });
  site.route('/replace', replace);
  return { ...site, device: await site.passkeyOf('ada') };
}

describe('a session that lives in its cookie', () => {
  it('and is replaced by the app loses its facts, and stays tied to its passkey', async () => {
    const { loggedIn, device, service } = await start();
    const browser = await loggedIn(device);
    await browser.prove('/step-up', device);
    await browser.post('/replace');
    expect([await browser.user(), await browser.token()]).toEqual(['ada', null]);
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await browser.user()).toBeNull();
  });

  it("keeps its facts if the login's own handler replaces it, also over an earlier login", async () => {
    const onSuccess = ({ request }) => replace(request);
    const { loggedIn, device } = await start({ successHandler: { onSuccess } });
    for (const browser of [await loggedIn(device), await loggedIn('ada')]) {
      await browser.prove('/login', device);
      expect(await browser.token()).toMatchObject({ loginCredentialKey: device.key });
    }
  });

  it('and is replaced after a logout holds no login, even after a restart', async () => {
    const { loggedIn, route } = await start();
    const browser = await loggedIn('ada');
    const thief = browser.copy();
    route('/slow', (request) => browser.post('/logout').then(() => replace(request)));
    await thief.post('/slow');
    await start();
    expect(await thief.user()).toBeNull();
  });

  it('and is cleared by the app is logged out in its copies too', async () => {
    const { loggedIn, route } = await start();
    route('/clear', (request) => void (request.session = null));
    const browser = await loggedIn('ada');
    const thief = browser.copy();
    await browser.post('/clear');
    expect([await browser.user(), await thief.user()]).toEqual([null, null]);
  });

  it('and gets a new login ends the copies of the old one', async () => {
    const { loggedIn, device } = await start();
    const browser = await loggedIn('bob');
    const thief = browser.copy();
    await browser.prove('/login', device);
    expect([await browser.user(), await thief.user()]).toEqual(['ada', null]);
  });

  it("keeps the app's data at Passport's logout", async () => {
    const { loggedIn, route } = await start();
    route('/cart', ({ session }) => [(session.cart = (session.cart ?? 0) + 1)]);
    const browser = await loggedIn('ada');
    await browser.post('/cart');
    await browser.post('/logout');
    expect((await browser.post('/cart')).body).toEqual([2]);
  });
});
