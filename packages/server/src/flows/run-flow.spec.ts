import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { startRuntime } from '../../../../test/support/runtime.js';
import { Browser, HOME, startSite, tokenResolver } from '../../../../test/support/site.js';
import { WebauthnError } from '../../../core/src/index.js';
import { endpointNamed } from './runtime.js';
import { hideSecrets } from './secrets.js';

const down = () => Promise.reject(new Error('Down.'));

describe('a request to an endpoint', () => {
  afterEach(() => void jest.restoreAllMocks());

  it('that withholds a token says why, once', async () => {
    const { passkeyOf, logs } = await startSite({ firewall: { stateless: true, tokenResolver } });
    await passkeyOf('ada');
    await passkeyOf('bob');
    expect(logs.filter((line) => /no token to sign.*step-up/.test(line))).toHaveLength(1);
  });

  it('that is refused is logged, announced, and not cached', async () => {
    const { heard, logs, loggedIn } = await startSite();
    const events = heard('webauthn.ceremony.failed');
    const { code, headers } = await new Browser()
      .with({ origin: 'https://example.net' })
      .post('/login/options');
    expect([code, headers['cache-control']]).toEqual(['origin_refused', 'no-store']);
    expect(logs).toEqual([
      expect.stringMatching(/^warn firewall.authentication refused a request \(origin_refused\)/),
    ]);
    expect((await new Browser().at('example.net').post('/login/options')).code).toBe(
      'tenant_unknown',
    );
    expect(events).toMatchObject([{ endpoint: 'login', error: { code: 'origin_refused' } }]);
    expect((await (await loggedIn('bob')).get('/users/ada/passkeys')).code).toBe('access_denied');
  });

  it.each([
    ['/login', 401],
    ['/verify', 400],
  ])('at %s by an unknown passkey gets %d, and a signal', async (path, expected) => {
    const { passkeyOf, service } = await startSite();
    const device = await passkeyOf('ada');
    await service.eraseUser('ada');
    const { status, body } = await new Browser().prove(path, device);
    expect([status, body.signals]).toMatchObject([expected, [{ type: 'unknownCredential' }]]);
  });

  it("reads the query of a GET, and lets the app's own errors through", async () => {
    const userEntityGuesser = { findUserEntity: down };
    await startSite({
      endpoints: {
        'request.open': { optionsMethod: 'GET' },
        'request.named': { userEntityGuesser },
      },
    });
    expect(
      (await new Browser().get('/verify/options?username=eve')).body.allowCredentials,
    ).not.toEqual([]);
    expect((await new Browser().post('/users/ada/verify/options')).code).toBe('thrown: Down.');
  });

  it('is counted by address at the firewall, by account elsewhere, and not to log out', async () => {
    const { loggedIn, logs } = await startSite({ rateLimit: { requests: 1 } });
    const [ada, bob] = [await loggedIn('ada'), await loggedIn('bob')];
    const statuses = [];
    for (const path of ['/verify/options', '/login/options']) {
      for (const browser of [ada, bob, ada]) statuses.push((await browser.post(path)).status);
    }
    expect(statuses).toEqual([200, 200, 429, 200, 429, 429]);
    expect(logs.at(-1)).toMatch(/^debug /);
    expect((await ada.post('/logout')).code).toBe('ok');
  });

  it('by a void login gets that as its reason, whatever the guesser misses', async () => {
    const open = { access: ['PUBLIC_ACCESS'] };
    const { loggedIn, logs } = await startSite({ endpoints: { 'creation.own': open } });
    const browser = (await loggedIn('ada')).at('example.org');
    for (const path of ['/enrol', '/users/nobody/enrol']) {
      expect((await browser.options(path)).errorCode).toBe('not_authenticated');
      expect(logs.at(-1)).toContain('another tenant');
    }
    expect((await browser.options('/link')).errorCode).toBe('link_invalid');
  });

  it("is void if the guard's user is not the token's", async () => {
    const seat = (request, _, next) => {
      Object.assign(request, { user: { id: 'bob' } });
      next();
    };
    const { logs } = await startSite({
      firewall: { stateless: true, tokenResolver },
      endpoints: { 'creation.own': { guards: [seat] } },
    });
    const browser = new Browser().bearing({ userId: 'ada', ...HOME });
    expect((await browser.options('/enrol')).errorCode).toBe('not_authenticated');
    expect(logs.at(-1)).toContain('disagree');
    expect((await browser.bearing({ userId: 'bob', ...HOME }).options('/enrol')).status).toBe('ok');
  });

  it("gets its real reason before the app's guards hide it, unless it needs no login", async () => {
    const guards = [(_, response) => response.json({ errorCode: 'guard' })];
    const { loggedIn, logs } = await startSite({
      firewall: { authentication: { guards } },
      endpoints: { 'creation.own': { guards }, 'request.own': { guards } },
    });
    const browser = await loggedIn('ada');
    const foreign = browser.at('example.org');
    expect((await browser.post('/enrol')).code).toBe('guard');
    expect((await foreign.post('/login')).code).toBe('guard');
    expect((await foreign.post('/enrol', { token: 'a' })).code).toBe('guard');
    expect((await foreign.post('/step-up', { token: 'a' })).code).toBe('not_authenticated');
    expect((await foreign.post('/enrol')).code).toBe('not_authenticated');
    expect(logs.at(-1)).toMatch(/^warn controllers.creation.own refused.*another tenant/);
  });

  it('fails in an outage, with or without guards', async () => {
    const guards = [(_, __, next) => next()];
    const { loggedIn, users } = await startSite({ endpoints: { 'creation.own': { guards } } });
    const browser = await loggedIn('ada');
    jest.spyOn(users, 'findById').mockImplementation(down);
    for (const path of ['/enrol', '/verify']) {
      expect((await browser.options(path)).errorCode).toBe('store_unavailable');
    }
  });
});

describe("an error in the app's route", () => {
  it.each([
    ['configuration_invalid', ['error A route refused a request (configuration_invalid): Why.']],
    ['access_denied', []],
  ])('%s is logged only if the fault is ours', async (code, lines) => {
    const { route, logs } = await startSite();
    route('/fail', () => Promise.reject(new WebauthnError(code, 'Why.')));
    expect([(await new Browser().get('/fail')).code, logs]).toEqual([code, lines]);
  });

  it('that a flow has logged is not logged again', async () => {
    const { route, logs, service } = await startSite({ hasPassport: false });
    route('/fail', (request, response) => service.startLogin({ request, response }));
    await new Browser().get('/fail');
    expect(logs).toHaveLength(1);
  });

  it('says which endpoints there are, if it names another', async () => {
    const one = (optionsPath) => ({ optionsPath, access: ['PUBLIC_ACCESS'] });
    const { runtime } = await startRuntime({
      firewall: {},
      controllers: { request: { a: one('/a'), b: one('/b') } },
    });
    expect(endpointNamed(runtime, 'request', 'b').optionsPath).toBe('/b');
    expect(() => endpointNamed(runtime, 'request', 'c')).toThrow(
      /"controllers.request".*no "c". Configured: a, b\./,
    );
    expect(() => endpointNamed(runtime, 'creation', 'a')).toThrow('Configured: none.');
    expect(() => endpointNamed(runtime, 'signUp')).toThrow(
      /"firewall".*signUp endpoint is not enabled/,
    );
  });
});

describe('what a handler can print of a request', () => {
  const printed = (body, kind = 'login') => {
    hideSecrets(body, { kind });
    return JSON.stringify(body);
  };
  const withPrf = () => ({
    clientExtensionResults: { prf: { results: { first: 'secret' } }, appid: true },
  });

  it('holds no PRF output, in JSON or in a form', () => {
    for (const body of [withPrf(), { _assertion: JSON.stringify(withPrf()) }]) {
      expect(printed(body)).toContain('appid');
      expect(printed(body)).not.toContain('secret');
    }
    expect(printed({ _assertion: '{"prf": "secret"' })).toBe('{"_assertion":""}');
  });

  it("holds no link's token, and is otherwise as it came", async () => {
    expect(printed({ token: 'secret' }, 'creation')).toBe('{}');
    for (const body of [
      { token: 'own' },
      { _assertion: '{ not JSON' },
      { _assertion: ['"prf"'] },
    ]) {
      expect(printed({ ...body })).toBe(JSON.stringify(body));
    }
    const { heard } = await startSite();
    const events = heard('webauthn.ceremony.failed');
    await new Browser().post('/login', withPrf());
    expect(JSON.stringify(events[0].request.body)).not.toContain('secret');
  });
});
