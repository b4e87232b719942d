import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { tokenWith } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite } from '../../../../test/support/site.js';

const ANYWAY = { ...HOME, allowLastRemoval: true };
const renew = ({ session }) => promisify(session.regenerate).call(session);

/** The resolver reads a token from a header of the app's own, and else the session. */
async function start(more = {}) {
  const resolveToken = ({ headers, session }) =>
    headers['x-token'] ? JSON.parse(headers['x-token']) : { userId: session.userId };
  const onSuccess = ({ request, user }) => void (request.session.userId = user.id);
  const firewall = { tokenResolver: { resolveToken }, successHandler: { onSuccess } };
  const site = await startSite({ firewall, hasPassport: false, ...more });
  site.route('/renew/:id', async (request) => {
    await renew(request);
    request.session.userId = request.params.id;
  });
  const device = await site.passkeyOf('ada');
  const revoke = () => site.service.removeCredential('ada', device.key, ANYWAY);
  return { ...site, device, revoke };
}
const codeAt = async (browser) => (await browser.get('/member')).code;

describe('a token that hides the session from the resolver', () => {
  it.each([
    ['junk', 'ada', 'not_authenticated'],
    ['{"userId":"bob"}', 'ada', 'not_authenticated'],
    ['', 'bob', 'ok'],
  ])(
    'such as %j, at a renewal for %s, leaves %s once the passkey is gone',
    async (token, id, code) => {
      const { loggedIn, device, revoke } = await start();
      const browser = await loggedIn(device);
      await browser.with({ 'x-token': token }).get(`/renew/${id}`);
      expect(await codeAt(browser)).toBe('ok');
      await revoke();
      expect(await codeAt(browser)).toBe(code);
    },
  );

  it("makes no stand-in of another user's session that trades it for a login", async () => {
    const { loggedIn, passkeyOf, device, revoke } = await start({ hasPassport: true });
    const thief = await loggedIn(await passkeyOf('bob'));
    const token = tokenWith({ credentialKey: device.key, loginCredentialKey: device.key });
    await thief.with({ 'x-token': JSON.stringify({ userId: 'ada', token }) }).post('/password/ada');
    expect(await thief.user()).toBe('ada');
    await revoke();
    expect(await thief.user()).toBeNull();
  });
});

describe("a resolver's session in the store", () => {
  const only = ({ sessions }) => Object.entries(sessions.sessions).at(-1);

  it('is not written back after another instance has taken its login out', async () => {
    const site = await start();
    site.route('/slow', ({ session }) => {
      const [id, text] = only(site);
      site.sessions.set(id, { cookie: JSON.parse(text).cookie });
      session.items = 1;
    });
    const browser = await site.loggedIn(site.device);
    await browser.get('/slow');
    expect(await codeAt(browser)).toBe('not_authenticated');
  });

  it('is written when it first gets its record', async () => {
    const site = await start();
    const browser = new Browser();
    await browser.get('/renew/bob');
    await codeAt(browser);
    expect(JSON.parse(only(site)[1]).webauthn).toMatchObject({ userId: 'bob' });
  });

  it('learns its new ID, and loses its proof, where the app has copied its record', async () => {
    const site = await start();
    const browser = await site.loggedIn(site.device);
    const [id, text] = only(site);
    site.sessions.sessions[id] = text.replace(`"sessionId":"${id}"`, '"sessionId":"old"');
    expect(await browser.token()).toBeNull();
    expect(JSON.parse(only(site)[1]).webauthn).toMatchObject({ sessionId: id, token: null });
  });
});
