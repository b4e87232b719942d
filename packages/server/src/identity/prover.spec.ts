import { PassThrough } from 'node:stream';
import { describe, expect, it, jest } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { HOME, startSite, tokenResolver } from '../../../../test/support/site.js';
import { checkProver, releaseTokenHold } from './prover.js';
import { ENDED } from './validity.js';

const OUT = 'not_authenticated';
const pass = (_request, _response, next) => next();
const seating = (user) => (request, _, next) => {
  request.user = user;
  next();
};

async function start(options = {}) {
  const site = await startSite(options);
  const device = await site.passkeyOf('root');
  return { ...site, device, browser: await site.loggedIn(device) };
}

describe("a guard of the app's that runs after ours", () => {
  it.each([
    [['IS_USER_VERIFIED'], { id: 'bob' }, OUT],
    [['IS_USER_VERIFIED'], { sub: 'bob' }, OUT],
    [['IS_USER_VERIFIED'], { id: 'of the staff' }, OUT],
    [['IS_USER_VERIFIED'], { id: 'of the staff', email: 'root' }, OUT],
    [['ROLE_ADMIN', 'IS_USER_VERIFIED'], { id: 'bob' }, OUT],
    [['IS_USER_VERIFIED'], { id: 'root' }, 'ok'],
    [['IS_USER_VERIFIED'], undefined, 'ok'],
    [['PUBLIC_ACCESS', 'IS_AUTHENTICATED_FULLY', 'ROLE_ADMIN'], { id: 'bob' }, 'ok'],
  ])('for %j, and seats %j, gives %s', async (attributes, user, code) => {
    const { browser, route, webauthn } = await start();
    const handle = jest.fn();
    route('/pay', handle, webauthn.isGranted(...attributes), seating(user));
    expect((await browser.get('/pay')).code).toBe(code);
    expect(handle).toHaveBeenCalledTimes(code === 'ok' ? 1 : 0);
  });

  it('and is refused is logged with the mend', async () => {
    const { browser, route, webauthn, logs } = await start();
    route('/pay', () => {}, webauthn.isGranted('IS_USER_VERIFIED'), seating({ id: 'bob' }));
    await browser.get('/pay');
    expect(logs.at(-1)).toMatch(/put another user at req.user.*Have both read the same login/);
  });

  it("may seat another user where a voter has let in a login with no passkey's facts", async () => {
    const voters = [{ supports: (name) => name === 'MAY_PAY', vote: () => true }];
    const { loggedIn, route, webauthn } = await start({ voters });
    route('/pay', () => {}, webauthn.isGranted('MAY_PAY'), seating({ id: 'bob' }));
    expect((await (await loggedIn('ada')).get('/pay')).code).toBe('ok');
  });

  it.each([
    ['logs another user in', true, null],
    ['only seats another user', false, 'root'],
  ])('and %s is refused, with any login that it has made', async (_, logsIn, after) => {
    const { browser, route, webauthn, users } = await start();
    const bob = await users.findById('bob');
    const guard = logsIn ? (request, _, next) => request.logIn(bob, next) : seating(bob);
    route('/pay', () => {}, webauthn.isGranted('IS_USER_VERIFIED'), guard);
    expect((await browser.get('/pay')).code).toBe(OUT);
    expect(await browser.user()).toBe(after);
  });

  it('cannot take over a confirmation', async () => {
    const { browser, device, route, webauthn } = await start();
    route('/pay', () => {}, webauthn.confirmWithPasskey(), seating({ id: 'bob' }));
    const { options } = (await browser.post('/pay')).body;
    const assertion = Buffer.from(JSON.stringify(device.get(options))).toString('base64url');
    expect((await browser.with({ 'x-webauthn-assertion': assertion }).post('/pay')).code).toBe(OUT);
  });

  it('has its claims looked up once, however many guards follow', async () => {
    const { browser, route, webauthn, users } = await start();
    const guards = [webauthn.isGranted('IS_USER_VERIFIED'), seating({ sub: 'ROOT@mail' })];
    route('/pay', () => {}, ...guards, pass, pass);
    const findByName = jest.spyOn(users, 'findByName');
    expect((await browser.get('/pay')).code).toBe('ok');
    expect(findByName).toHaveBeenCalledTimes(1);
  });

  it.each([false, true])(
    'may log another in by their passkey (stateless: %s)',
    async (stateless) => {
      const firewall = stateless ? { stateless, tokenResolver } : {};
      const { browser, results, passkeyOf, route, webauthn } = await start({ firewall });
      const root = browser.bearing({ userId: 'root', ...HOME, token: results.at(-1).token });
      const guards = [webauthn.isGranted('IS_USER_VERIFIED'), webauthn.authenticate()];
      route('/switch', ({ user }) => [user.id], ...guards);
      const bobs = await passkeyOf('bob');
      expect((await root.post('/switch', bobs.get(await root.options('/login')))).body).toEqual([
        'bob',
      ]);
    },
  );
});

describe('a request that is held to its prover', () => {
  async function held(ask, more = {}) {
    const { runtime, users, user } = await startRuntime({ firewall: { stateless: true } });
    const request = requestBy(undefined, null, more);
    await runtime.logins.logIn({ request }, runtime.accounts.describe(user), tokenWith());
    await ask(runtime.gate, request);
    return { runtime, request, user, other: await users.create({ id: '7', name: 'kim' }) };
  }
  const byGuard = (gate, request) => gate.enforceAttributes(request, ['IS_USER_PRESENT']);
  const byQuestion = (gate, request) => gate.isGranted(request, ['IS_USER_PRESENT']);
  const byToken = (gate, request) => gate.tokenOf(request);
  const inTurn =
    (first, second) =>
    (...input) =>
      first(...input).then(() => second(...input));
  const outcomeOf = async (request) =>
    (await checkProver(request)?.catch(({ code }) => code)) ?? 'ok';

  it.each([byGuard, byQuestion, byToken])('%p stays refused once it has been', async (ask) => {
    const { request, user, other } = await held(ask);
    expect(checkProver(request)).toBeUndefined();
    request.user = other;
    expect(await outcomeOf(request)).toBe(OUT);
    expect(request.user).toBe(user);
    releaseTokenHold(request);
    expect(await outcomeOf(request)).toBe(OUT);
  });

  it.each([
    [byGuard, OUT],
    [byQuestion, OUT],
    [byToken, 'ok'],
    [inTurn(byToken, byToken), 'ok'],
    [inTurn(byToken, byGuard), OUT],
    [inTurn(byGuard, byToken), OUT],
  ])('answers a login as another user, in case %#', async (ask, code) => {
    const { request, other } = await held(ask);
    releaseTokenHold(request);
    request.user = other;
    expect(await outcomeOf(request)).toBe(code);
  });

  it.each([
    [new PassThrough(), OUT],
    [{}, 'ok'],
  ])(
    "compares the user of Node's own request, and of no other member named raw",
    async (raw, code) => {
      const { request, other } = await held(byGuard, { raw });
      raw.user = other;
      expect(await outcomeOf(request)).toBe(code);
    },
  );

  it.each([
    ['another', OUT],
    ['a copy of the prover', 'ok'],
  ])('still compares %s after the login has ended', async (whom, code) => {
    const { runtime, request, user, other } = await held(byGuard);
    request.user = whom === 'another' ? other : { ...user };
    await runtime.logins.disown(request, ENDED);
    expect(request.user).toBeUndefined();
    expect(await outcomeOf(request)).toBe(code);
    expect(await outcomeOf(request)).toBe(code);
  });

  it("shows no proof beside another user on Node's own request, who gives way to a sole guard", async () => {
    const raw = new PassThrough();
    const { runtime, request, user, other } = await held(byGuard, { raw });
    raw.user = { ...user };
    expect(await byQuestion(runtime.gate, request)).toBe(true);
    raw.user = other;
    expect(await byQuestion(runtime.gate, request)).toBe(false);
    expect(await byToken(runtime.gate, request)).toBeNull();
    await runtime.gate.enforceAttributes(request, ['IS_AUTHENTICATED_FULLY'], () => true);
    expect(raw.user).toBe(user);
  });

  it.each([
    ['_id', { _id: { toString: () => 's7' } }, OUT],
    ['uuid', { uuid: 's7' }, OUT],
    ['id', { _id: 'ada' }, 'ok'],
    ['id', { _id: { toString: () => 'ada' } }, 'ok'],
    ['id', { _id: 's7', email: 'ada' }, OUT],
    ['uuid', { sub: 'idp|7' }, 'ok'],
  ])('where users are known by %s, answers %j with %s', async (member, seated, code) => {
    const ada = { [member]: 'ada' };
    const userProvider = {
      findById: async (id) => (id === 'ada' ? ada : null),
      findByName: async () => null,
      describe: (user) => ({ id: String(user[member]), name: 'ada' }),
    };
    const { runtime } = await startRuntime({ firewall: { stateless: true }, userProvider });
    const request = requestBy(undefined);
    await runtime.logins.logIn({ request }, runtime.accounts.describe(ada), tokenWith());
    runtime.identities.holdTo(request, { account: runtime.accounts.describe(ada) });
    request.user = seated;
    expect(await outcomeOf(request)).toBe(code);
  });

  it("takes a login and its end to Node's own request too", async () => {
    const raw = Object.assign(new PassThrough(), { user: { id: 'bob' } });
    const { runtime, request, user } = await held(byGuard, { raw });
    expect(raw.user).toBe(user);
    await runtime.logins.disown(request, ENDED);
    expect(raw.user).toBeUndefined();
  });

  it('is not held by a question that is answered with no', async () => {
    const { request, other } = await held(async (gate, asked) =>
      expect(await gate.isGranted(asked, ['IS_USER_PRESENT', 'ROLE_NONE'])).toBe(false),
    );
    request.user = other;
    expect(await outcomeOf(request)).toBe('ok');
  });
});
