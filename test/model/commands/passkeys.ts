import assert from 'node:assert/strict';
import fc from 'fast-check';
import { MINUTE, WHY, type Account, type Passkey } from '../model.js';
import { look } from '../ways-in.js';
import { nth, type Browser, type World } from '../world.js';
import { command, index, mostly, seldom, which, who } from './command.js';
import { logInAs } from './logins.js';

/** The staff at the admin's route, or a browser at either route. */
export type By = 'staff' | 'my' | 'admin';
export type Change = 'disable' | 'remove' | 'enable';

const by = fc.constantFrom<By>('my', 'my', 'my', 'staff', 'admin');

/** Who sends a request about this account, where to, and what the model says to that. */
function approach(world: World, browser: Browser, account: Account, by: By) {
  const actor = by === 'staff' ? world.staff : browser;
  const issuer = world.model.loginOf(actor, account.tenant)?.account;
  const isOwner = issuer === account;
  return {
    issuer,
    client: actor.client,
    base: by === 'my' ? '/my' : `/users/${account.id}`,
    isOwner,
    role: isOwner ? 'owner' : 'admin',
    refusal: world.model.whyNoChange(actor, account, by === 'my' ? 'my' : 'admin'),
  };
}

/** The owner's route can only be about whoever is logged in. */
function accountFor({ model }: World, { ticket }: Browser, input: { by: By; index: number }) {
  const own = input.by === 'my' ? ticket.login?.account : undefined;
  return own ?? nth(model.accounts, input.index);
}

function whyNot({ model }: World, passkey: Passkey, how: Change, isOwner: boolean) {
  if (passkey.state === 'removed') return WHY.unusable;
  if (how !== 'enable') return model.isLastWayIn(passkey, how, isOwner) ? WHY.lastWayIn : null;
  if (passkey.account.isDisabled) return WHY.disabled;
  return isOwner && passkey.state === 'locked' ? WHY.locked : null;
}

export async function change(
  world: World,
  browser: Browser,
  passkey: Passkey,
  how: Change,
  by: By,
) {
  const { account } = passkey;
  const { client, base, isOwner, role, refusal } = approach(world, browser, account, by);
  const path = `${base}/passkeys/${world.devices.get(passkey)!.key}`;
  const answer = await (how === 'remove'
    ? client.send(account.tenant, path, {}, 'DELETE')
    : client.send(account.tenant, path, { disabled: how === 'disable' }, 'PATCH'));
  const verdict = refusal ?? whyNot(world, passkey, how, isOwner);
  if (!world.judge(`${how} by ${role}`, verdict, answer)) return;

  if (account.isDisabled) world.reach('allowed: cleaning up a disabled account');
  const wasEnabled = passkey.state === 'enabled';
  const disabled = isOwner && passkey.state !== 'locked' ? 'paused' : 'locked';
  passkey.state = ({ enable: 'enabled', remove: 'removed', disable: disabled } as const)[how];
  if (how === 'enable') return wasEnabled ? undefined : world.model.endOwnLinks(account);
  passkey.withdrawnAt = Date.now();
  for (const link of world.model.links) {
    const isSpare = link.account === account && link.at < (passkey.enrolledAt ?? 0);
    if (link.issuer === account || (isSpare && !isOwner)) link.isSpent = true;
  }
}

const how = fc.constantFrom<Change>('disable', 'disable', 'remove', 'enable');

export const passkeyCommands = [
  command(
    'change',
    5,
    { who, key: which('login', 'own', 'all'), how, by, isFresh: fc.boolean() },
    async (world, input) => {
      const browser = nth(world.browsers, input.who);
      const passkey = world.passkeyFor(browser, input.key);
      if (input.isFresh) await logInAs(world, browser, passkey.account);
      await change(world, browser, passkey, input.how, input.by);
    },
  ),

  // Two changes to one passkey, with no request of its logins between them.
  command(
    'lock, then',
    3,
    {
      who,
      key: which('login', 'own', 'own'),
      how: fc.constantFrom<Change>('enable', 'enable', 'remove', 'disable'),
      by: fc.constantFrom<By>('my', 'staff'),
    },
    async (world, input) => {
      const browser = nth(world.browsers, input.who);
      const passkey = world.passkeyFor(browser, input.key);
      await change(world, browser, passkey, 'disable', 'staff');
      world.passTime(1);
      if (input.by === 'my') await logInAs(world, browser, passkey.account);
      await change(world, browser, passkey, input.how, input.by);
      await look(world, browser);
    },
  ),

  command('enrol', 3, { who, by, index, verifies: mostly }, async (world, input) => {
    const browser = nth(world.browsers, input.who);
    const account = accountFor(world, browser, input);
    const { client, base, role, refusal } = approach(world, browser, account, input.by);
    const answer = await world.enrol(client, `${base}/enrol`, account, input.verifies);
    world.judge(`enrol by ${role}`, refusal ?? (account.isDisabled ? WHY.disabled : null), answer);
  }),

  command('enrol unrecognised', 2, { index, hasToken: fc.boolean() }, async (world, input) => {
    const { model } = world;
    const [account, client] = [nth(model.accounts, input.index), world.newClient()];
    const isUnresolved = input.hasToken && model.keeping === 'token';
    client.headers = { 'x-user': account.id };
    if (isUnresolved) client.bearer = 'Bearer that only the guard can read';
    const refusal = [
      account.isDisabled && WHY.disabled,
      model.isSuspended(account) && WHY.suspended,
      model.isProtected(account) && WHY.unrecognised,
      isUnresolved && WHY.unresolved,
    ].find(Boolean);
    const answer = await world.enrol(client, '/guarded-enrol', account, true);
    world.judge('enrol unrecognised', refusal || null, answer);
  }),

  command('issue a link', 2, { who, by, index }, async (world, input) => {
    const browser = nth(world.browsers, input.who);
    const account = accountFor(world, browser, input);
    const { client, base, role, issuer, refusal } = approach(world, browser, account, input.by);
    const answer = await client.send(account.tenant, `${base}/links`);
    const verdict = refusal ?? (account.isDisabled ? WHY.disabled : null);
    if (!world.judge(`link by ${role}`, verdict, answer)) return;
    const link = { account, at: Date.now(), isSpent: false, issuer };
    world.model.links.push(link);
    world.linkTokens.set(link, answer.body.url.split('#token=')[1]);
  }),

  command(
    'redeem a link',
    2,
    { who, index, verifies: mostly, strays: seldom },
    async (world, input) => {
      const { links, accounts } = world.model;
      if (links.length === 0) return;
      const link = nth([...links].reverse(), input.index);
      const account = input.strays
        ? accounts.find(({ tenant }) => tenant !== link.account.tenant)!
        : link.account;
      const isOrphan = link.issuer?.isDisabled && world.model.heldBy(link.issuer).length > 0;
      const isDead =
        input.strays || link.isSpent || isOrphan || Date.now() - link.at >= 24 * 60 * MINUTE;
      const refusal = isDead ? WHY.deadLink : account.isDisabled ? WHY.disabled : null;
      const { client } = nth(world.browsers, input.who);
      const extra = { token: world.linkTokens.get(link) };
      const answer = await world.enrol(client, '/redeem', account, input.verifies, extra);
      if (world.judge('redeeming', refusal, answer)) link.isSpent = true;
    },
  ),

  command('search', 1, { who, index, byStaff: seldom }, async (world, input) => {
    const { model } = world;
    const actor = input.byStaff ? world.staff : nth(world.browsers, input.who);
    const { id, tenant, isDisabled } = nth(model.accounts, input.index);
    const caller = model.loginOf(actor, tenant)?.account;
    const refusal = !caller ? model.whyOut(actor, tenant) : caller.isAdmin ? null : WHY.notAdmin;
    const answer = await actor.client.send(tenant, `/users/-/passkeys?search=${id}`, {}, 'GET');
    const isFound = world.judge('a search', refusal, answer) && !isDisabled;
    assert.deepEqual(answer.body.users?.map((user) => user.id) ?? [], isFound ? [id] : []);
  }),

  command('disable an account', 1, { index, happens: fc.boolean() }, (world, input) => {
    if (!input.happens) return;
    const account = nth(world.model.accounts, input.index);
    account.isDisabled = true;
    world.app.site.hide(account);
  }),
].flat();
