import assert from 'node:assert/strict';
import fc from 'fast-check';
import type { Answer } from '../client.js';
import { MINUTE, WHY, type Account, type Passkey, type Refusal } from '../model.js';
import { look } from '../ways-in.js';
import { nth, type Browser, type World } from '../world.js';
import { command, handler, index, mostly, seldom, which, who } from './command.js';

interface Attempt {
  path: string;
  tenant: string;
  passkey: Passkey;
  handler: string;
  refusal: Refusal;
}

function assertFailed({ status }: Answer, how: string) {
  assert.equal(status, how === 'throws' ? 500 : 403, 'The handler was not reached.');
}

/** Judges the answer to a passkey that would log its user in. */
async function settle(world: World, browser: Browser, attempt: Attempt, answer: Answer) {
  const { model } = world;
  const { path, passkey, handler, refusal } = attempt;
  if (refusal || handler === 'works') {
    if (world.judge(path, refusal, answer)) model.logIn(browser, passkey.account, passkey);
    return;
  }
  assertFailed(answer, handler);
  model.replaceLogin(browser);
  if (model.keeping !== 'token' || !browser.ticket.login) model.hand(browser, { isRefusal: true });
  await look(world, browser, attempt.tenant);
}

async function attemptLogin(world: World, browser: Browser, attempt: Attempt) {
  const { tenant, path, passkey, handler } = attempt;
  const answer = await browser.client.ceremony(tenant, path, world.signWith(passkey), { handler });
  await settle(world, browser, attempt, answer);
}

export function logInWith(world: World, browser: Browser, passkey: Passkey, handler = 'works') {
  const { tenant } = passkey.account;
  const refusal = world.model.whyUnusable(passkey, tenant);
  return attemptLogin(world, browser, { path: '/login', tenant, passkey, handler, refusal });
}

/** Logs in with one of the account's enabled passkeys. Chance alone seldom gets that far. */
export async function logInAs(world: World, browser: Browser, account: Account, index = 0) {
  const enabled = world.model.enabledOf(account);
  if (enabled.length > 0) await logInWith(world, browser, nth(enabled, index));
  world.passTime(1);
}

export async function logOut(world: World, browser: Browser, tenant = world.tenantOf(browser)) {
  if (world.model.keeping === 'token') browser.client.bearer = undefined;
  else world.judge('logout', null, await browser.client.send(tenant, '/logout'));
  world.model.logOut(browser);
}

export async function stepUp(
  world: World,
  browser: Browser,
  passkey: Passkey,
  { isOpen = false, handler = 'works' } = {},
) {
  const { model } = world;
  const tenant = isOpen ? passkey.account.tenant : world.tenantOf(browser);
  const noGain = model.whyNoStepUp(browser, passkey, tenant);
  // The open endpoint verifies anyone's passkey, which need not count for the caller.
  const refusal = isOpen ? model.whyUnusable(passkey, tenant) : noGain;
  const path = isOpen ? '/verify' : '/my/verify';
  const answer = await browser.client.ceremony(tenant, path, world.signWith(passkey), { handler });
  if (!refusal && handler !== 'works') return assertFailed(answer, handler);
  if (!world.judge(path, refusal, answer)) return;
  if (!noGain) model.stepUp(browser, passkey);
  else assert.ok(!answer.body.bearer, 'Proof belongs to its prover: a token was handed out.');
}

const passwordHolder = ({ model }: World, isAbroad: boolean) =>
  nth(model.accounts, isAbroad ? 2 : 0);

export const loginCommands = [
  command('passkey login', 5, { who, key: which('own', 'all'), handler }, (world, input) => {
    const browser = nth(world.browsers, input.who);
    return logInWith(world, browser, world.passkeyFor(browser, input.key), input.handler);
  }),

  command('login at another tenant', 1, { who, index }, (world, input) => {
    const passkey = nth(world.model.passkeys, input.index);
    const tenant = world.model.accounts.find(
      (one) => one.tenant !== passkey.account.tenant,
    )!.tenant;
    const attempt = { path: '/login', tenant, passkey, handler: 'works', refusal: WHY.unusable };
    return attemptLogin(world, nth(world.browsers, input.who), attempt);
  }),

  command('password login', 3, { who, isAbroad: seldom }, async (world, input) => {
    const { model } = world;
    const [browser, account] = [
      nth(world.browsers, input.who),
      passwordHolder(world, input.isAbroad),
    ];
    const answer = await browser.client.send(account.tenant, '/app/password', {
      userId: account.id,
    });
    if (!world.judge('password', account.isDisabled ? WHY.disabled : null, answer)) return;
    // In a session, it cannot be told from `req.logIn(req.user)`.
    const isAgain = model.loginOf(browser, account.tenant)?.account === account;
    if (isAgain && model.keeping !== 'token') model.logInAgain(browser);
    else model.logIn(browser, account, null);
  }),

  command(
    'password, then passkey',
    2,
    { who, isAbroad: seldom, goesOn: fc.boolean(), key: which('own', 'own', 'all'), handler },
    async (world, { goesOn, key, handler, ...input }) => {
      const { model } = world;
      const [browser, account] = [
        nth(world.browsers, input.who),
        passwordHolder(world, input.isAbroad),
      ];
      const { tenant, id: userId } = account;
      const parked = await browser.client.send(tenant, '/app/park', { userId });
      await (model.keeping === 'token' ? logOut(world, browser) : model.logOut(browser));
      const noKey = model.enabledOf(account).length === 0 ? WHY.unusable : null;
      if (!world.judge('parking', account.isDisabled ? WHY.disabled : noKey, parked)) {
        // Apps let a user with `no_credentials` in by password alone.
        const opens =
          parked.body.errorCode === 'no_credentials' && model.heldBy(account).length > 0;
        return assert.ok(!opens, 'Locking down never opens: the second factor was waived.');
      }
      browser.ticket = { pending: { account, at: Date.now() } };
      if (!goesOn) return;
      const [passkey, path] = [world.passkeyFor(browser, key), '/login/second-factor'];
      const refusal =
        passkey.account === account ? model.whyUnusable(passkey, tenant) : WHY.unusable;
      const body = { ...world.signWith(passkey)(parked.body), handler };
      const answer = await browser.client.send(tenant, path, body);
      await settle(world, browser, { path, tenant, passkey, handler, refusal }, answer);
    },
  ),

  command('second factor', 1, { who, key: which('own', 'all'), handler }, (world, input) => {
    const { model } = world;
    const browser =
      world.browsers.find(({ ticket }) => ticket.pending) ?? nth(world.browsers, input.who);
    const passkey = world.passkeyFor(browser, input.key);
    const [{ pending, isRenewed }, { tenant }] = [browser.ticket, passkey.account];
    const isAwaited =
      model.keeping !== 'token' &&
      !isRenewed &&
      pending?.account === passkey.account &&
      Date.now() - pending.at < 10 * MINUTE;
    const refusal = isAwaited ? model.whyUnusable(passkey, tenant) : WHY.notPending;
    const path = '/login/second-factor';
    return attemptLogin(world, browser, { path, tenant, passkey, handler: input.handler, refusal });
  }),

  command(
    'step-up',
    5,
    { who, key: which('own', 'own', 'all'), isOpen: seldom, handler, isCopiedFirst: mostly },
    async (world, input) => {
      const browser = nth(world.browsers, input.who);
      const copy = { ...browser, client: browser.client.copy() };
      await stepUp(world, browser, world.passkeyFor(browser, input.key), input);
      if (input.isCopiedFirst) await look(world, copy);
    },
  ),

  command('log in again', 2, { who, strays: seldom }, async (world, input) => {
    const browser = nth(world.browsers, input.who);
    const tenant = world.tenantOf(browser, input.strays);
    const refusal = world.model.whyOut(browser, tenant);
    const answer = await browser.client.send(tenant, '/app/again');
    if (world.judge('logging in again', refusal, answer)) world.model.logInAgain(browser);
  }),

  command('refresh', 2, { who, strays: seldom }, async (world, input) => {
    if (world.model.keeping !== 'token') return;
    const browser = nth(world.browsers, input.who);
    const tenant = world.tenantOf(browser, input.strays);
    // As at a real refresh, the token is in the body, and the request has no login.
    const client = world.newClient();
    const answer = await client.send(tenant, '/app/refresh', {
      refreshToken: browser.client.bearer,
    });
    if (!world.judge('a refresh', world.model.whyOut(browser, tenant), answer)) return;
    browser.client.bearer = client.bearer;
    world.model.logInAgain(browser);
    await look(world, browser);
  }),

  command('logout', 1, { who, strays: seldom }, async (world, input) => {
    const browser = nth(world.browsers, input.who);
    const copy = { ...browser, client: browser.client.copy() };
    await logOut(world, browser, world.tenantOf(browser, input.strays));
    await look(world, copy);
  }),
].flat();
