import { promisify } from 'node:util';
import { describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, startSite } from '../../../../test/support/site.js';

const OUT = 'not_authenticated';
const ANYWAY = { ...HOME, allowLastRemoval: true };
const down = () => Promise.reject(new Error('Down.'));
const renew = ({ session }) => promisify(session.regenerate).call(session);
const memberAt = async (browser) => {
  const { code, body } = await browser.get('/member');
  return body.user?.id ?? code;
};

/** The app keeps its login at `session.userId`, or has it from a proxy's header. */
async function start(options = {}) {
  const resolveToken = jest.fn(({ session, headers }) => ({
    userId: session.userId ?? headers['x-user'],
  }));
  const onSuccess = ({ request, user }) => void (request.session.userId = user.id);
  const firewall = { tokenResolver: { resolveToken }, successHandler: { onSuccess } };
  const site = await startSite({ hasPassport: false, firewall, ...options });
  site.route('/as/:id', ({ session, params }) => void (session.userId = params.id));
  site.route('/leave', ({ session }) => void delete session.userId);
  site.route('/own', ({ session }) => ({ userId: session.userId ?? null }));
  site.route('/renew', async (request) => {
    await renew(request);
    request.session.userId = 'ada';
  });
  return { ...site, resolveToken, device: await site.passkeyOf('ada') };
}
const ownAt = async (browser) => (await browser.get('/own')).body.userId;

describe.each(['server', 'cookie'])("the app's own login in a %s session", (keeps) => {
  it('belongs to the first tenant that sees it, at any route', async () => {
    await start({ keeps });
    const browser = new Browser();
    await browser.get('/as/ada');
    expect(await ownAt(browser.at('example.net'))).toBe('ada');
    await browser.get('/own');
    expect([await memberAt(browser.at('example.org')), await memberAt(browser)]).toEqual([
      OUT,
      'ada',
    ]);
  });

  it('ends with its passkey, also for a route that reads the session itself', async () => {
    const { loggedIn, device, service, logs } = await start({ keeps });
    const browser = await loggedIn(device);
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await ownAt(browser)).toBeNull();
    expect(logs.at(-1)).toMatch(/^warn A session restored no user.*log in again/);
  });

  it('leaves open routes working while the store or the resolver is down', async () => {
    const { loggedIn, device, store, resolveToken } = await start({ keeps });
    const [byPasskey, byPassword] = [await loggedIn(device), new Browser()];
    await byPassword.get('/as/bob');
    jest.spyOn(store, 'findCredential').mockImplementation(down);
    expect(await ownAt(byPasskey)).toBe('ada');
    resolveToken.mockImplementation(down);
    expect(await ownAt(byPassword)).toBe('bob');
  });
});

describe('a login that the resolver reads from a header', () => {
  it('starts no session', async () => {
    await start();
    const { code, cookies } = await new Browser().with({ 'x-user': 'ada' }).get('/member');
    expect([code, cookies]).toEqual(['ok', []]);
  });

  it('keeps its step-up when a bearer token comes with it', async () => {
    const { device } = await start();
    const browser = new Browser().with({ 'x-user': 'ada' });
    await browser.prove('/step-up', device);
    expect(await browser.bearing('another').token()).toMatchObject({ userVerified: true });
  });
});

describe("the app's own login, in a session that it renews,", () => {
  it('loses its facts, and stays tied to its passkey', async () => {
    const { loggedIn, device, service } = await start();
    const browser = await loggedIn(device);
    await browser.post('/renew');
    expect([await memberAt(browser), await browser.token()]).toEqual(['ada', null]);
    await service.removeCredential('ada', device.key, ANYWAY);
    expect(await memberAt(browser)).toBe(OUT);
  });

  it('is not revived after a logout', async () => {
    const { loggedIn, device, route } = await start();
    const browser = await loggedIn(device);
    const thief = browser.copy();
    route('/slow', async (request) => {
      await browser.post('/logout');
      await renew(request);
      request.session.userId = 'ada';
    });
    await thief.post('/slow');
    expect(await memberAt(thief)).toBe(OUT);
  });

  it('does not move to the tenant that renews it', async () => {
    const { loggedIn, device } = await start({ hasPassport: true });
    const foreign = (await loggedIn(device)).at('example.org');
    await foreign.post('/renew');
    expect(await memberAt(foreign)).toBe(OUT);
  });

  it('is a new one, if the last had ended before the request', async () => {
    const { loggedIn, device, service } = await start({ hasPassport: true });
    const browser = await loggedIn(device);
    await service.removeCredential('ada', device.key, ANYWAY);
    await browser.post('/renew');
    expect(await memberAt(browser)).toBe('ada');
  });
});

describe("a login of Passport's beside a resolver", () => {
  it("leaves the store with the app's own logout", async () => {
    const { loggedIn, device, sessions } = await start({ hasPassport: true });
    await (await loggedIn(device)).post('/leave');
    expect(Object.values(sessions.sessions).join()).not.toContain('ada');
  });

  it('that never vouched for it counts while that throws', async () => {
    const { loggedIn, resolveToken } = await start({ hasPassport: true });
    const browser = await loggedIn('ada');
    resolveToken.mockImplementation(down);
    expect(await memberAt(browser)).toBe('ada');
  });
});
