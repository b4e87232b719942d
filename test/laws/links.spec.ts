import { setTimeout } from 'node:timers/promises';
import { describe, expect, it, jest } from '@jest/globals';
import { MemoryStore, MemoryUserProvider } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import { outage } from '../safety/steps.js';
import { device } from '../support/app.js';
import { A, B, deviceAt, relyingParty } from '../support/tenants.js';
import { admin, enrol, enter, own, paths, setDisabled, startShop, stepUp } from './shop.js';

const tokenOf = ({ url }) => url.split('#token=')[1];
const originOf = (host) => relyingParty.tenants.find(({ id }) => id === host).origins[0];

it.each([
  ['keeps it', '201'],
  ['loses a passkey', '403 link_invalid'],
  ['is disabled', '403 link_invalid'],
  ['is erased', '403 link_invalid'],
])('judges a link by its issuer at another tenant, who %s', async (fate, expected) => {
  const { service, users, browser } = await startShop({ relyingParty });
  const visit = (host) => browser().set('Host', host);
  for (const [username, host] of [
    ['staff', A],
    ['ada', B],
  ]) {
    await signUp(visit(host), deviceAt(host), { username, origin: originOf(host) });
  }
  const [staff, ada] = [await users.findByName('staff'), await users.findByName('ada')];
  const token = tokenOf(await service.issueEnrollmentLink(ada.id, { rpId: B, actorId: staff.id }));
  const [{ key }] = await service.listCredentials(staff.id, { rpId: A });
  if (fate === 'loses a passkey')
    await service.disableCredential(staff.id, key, { rpId: A, allowLastRemoval: true });
  if (fate === 'is disabled') await users.remove(staff);
  if (fate === 'is erased') await service.eraseUser(staff.id, { rpId: A });

  const flow = { resultPath: '/enrol', token, origin: originOf(B) };
  expect(await enrol(visit(B), deviceAt(B), flow)).toBe(expected);
});

it.each(['disableCredential', 'removeCredential'])(
  "ends a spare link at an admin's %s, whatever links last by then",
  async (withdraw) => {
    const shared = { store: new MemoryStore(), userProvider: new MemoryUserProvider() };
    const shop = await startShop(shared);
    const ada = await shop.member('ada');
    const issue = async () => tokenOf(await shop.service.issueEnrollmentLink(ada.id));
    const redeem = (token) => enrol(shop.browser(), device(), { resultPath: '/enrol', token });
    const [used, spare] = [await issue(), await issue()];
    await setTimeout(2);
    await redeem(used);
    const later = await issue();
    const stolen = (await ada.keys()).find((key) => key !== ada.first);

    const enrollmentLinks = { url: '/recover', lifetimeSeconds: 600 };
    await (await startShop({ ...shared, enrollmentLinks })).service[withdraw](ada.id, stolen);
    expect([await redeem(spare), await redeem(later)]).toEqual(['403 link_invalid', '201']);
  },
);

it.each(['admin removes', 'admin replaces', 'link replaces'])(
  'ends a spare link when the %s the passkey',
  async (how) => {
    const shop = await startShop({
      more: { creation: { byAdmin: { ...admin, ...paths('/users/:user_id/enrol') } } },
    });
    const [ada, boss] = [
      await shop.member('ada'),
      await shop.member('boss', { roles: ['ROLE_ADMIN'] }),
    ];
    const issue = async () => tokenOf(await shop.service.issueEnrollmentLink(ada.id));
    const redeem = (token, more = {}) =>
      enrol(shop.browser(), device(), { resultPath: '/enrol', token, ...more });
    const [used, spare] = [await issue(), await issue()];
    await setTimeout(3);
    await redeem(used);
    const stolen = (await ada.keys()).find((key) => key !== ada.first);
    async function replace(agent, path, token?) {
      const { body } = await agent
        .post(`${path}/options`)
        .send({ token, replaces: stolen })
        .expect(200);
      await agent
        .post(path)
        .send({ ...device().create(body), token })
        .expect(201);
    }
    if (how === 'admin removes')
      await boss.agent.delete(`/users/${ada.id}/keys/${stolen}`).expect(200);
    else if (how === 'admin replaces') await replace(boss.agent, `/users/${ada.id}/enrol`);
    else await replace(shop.browser(), '/enrol', await issue());
    expect(await ada.keys()).not.toContain(stolen);
    expect(await redeem(spare)).toBe('403 link_invalid');
  },
);

describe('a link that a thief issued', () => {
  const settings = {
    counterChecker: { checkCounter: ({ regressed }) => (regressed ? 'disable' : 'accept') },
    more: { links: { mine: { ...own, path: '/my-links' } } },
  };
  const issue = async (agent, path = '/my-links') =>
    tokenOf((await agent.post(path).expect(201)).body);
  const redeem = (shop, token) => enrol(shop.browser(), device(), { resultPath: '/enrol', token });
  const counting = (signCount) => ({ overrides: { signCount } });

  /** Has the store answer this write, and fail to list links from then on. */
  function failAfter({ store }, write) {
    const done = jest.spyOn(store, write);
    const list = store.listLinks.bind(store);
    jest
      .spyOn(store, 'listLinks')
      .mockImplementation((...input) => (done.mock.calls.length > 0 ? outage() : list(...input)));
  }

  it('with a password ends when the owner enables their passkey again', async () => {
    const shop = await startShop(settings);
    const ada = await shop.member('ada');
    await setDisabled(ada.agent, `/keys/${ada.first}`, true);
    const token = await issue(await shop.byPassword(ada.id));
    await setDisabled(await shop.byPassword(ada.id), `/keys/${ada.first}`, false);
    expect(await redeem(shop, token)).toBe('403 link_invalid');
  });

  it("with a password ends if the owner's first enrolment overtakes it", async () => {
    const shop = await startShop(settings);
    const { id } = await shop.users.create({ name: 'bob' });
    const [thief, owner] = [await shop.byPassword(id), await shop.byPassword(id)];
    const save = shop.store.saveLink.bind(shop.store);
    jest
      .spyOn(shop.store, 'saveLink')
      .mockImplementation((link) => enrol(owner).then(() => save(link)));
    expect((await thief.post('/my-links')).body.errorCode).toBe('verification_required');
    expect(await shop.store.listLinks()).toEqual([]);
  });

  it("with a password ends though the store fails just after the owner's enrolment", async () => {
    const shop = await startShop(settings);
    const { id } = await shop.users.create({ name: 'bob' });
    const token = await issue(await shop.byPassword(id));
    failAfter(shop, 'addCredential');
    expect(await enrol(await shop.byPassword(id))).toBe('503 store_unavailable');
    expect(await redeem(shop, token)).toBe('403 link_invalid');
  });

  it("with a password ends though it fails just after a key's first verification", async () => {
    const shop = await startShop(settings);
    const ada = await shop.member('ada', { userVerified: false });
    const token = await issue(await shop.byPassword(ada.id));
    failAfter(shop, 'recordUse');
    const withPin = { overrides: { userVerified: true } };
    expect(await stepUp(ada.agent, ada.key, withPin)).toBe('503 store_unavailable');
    expect(await redeem(shop, token)).toBe('403 link_invalid');
  });

  it('with a copied key ends though it fails just after the counter alarm', async () => {
    const shop = await startShop(settings);
    const [root, thief] = [await shop.member('root', { roles: ['ROLE_ADMIN'] }), shop.browser()];
    await enter(thief, root.key, counting(5));
    const token = await issue(thief, `/users/${(await shop.member('ada')).id}/links`);
    failAfter(shop, 'setCredentialDisabled');
    expect(await enter(shop.browser(), root.key, counting(2))).toBe('503 store_unavailable');
    expect(await redeem(shop, token)).toBe('403 link_invalid');
  });

  it("is the only one to end: a locked key's further alarms spare its owner's later links", async () => {
    const shop = await startShop(settings);
    const [ada, spare] = [await shop.member('ada'), device()];
    await enrol(ada.agent, spare);
    await enter(shop.browser(), ada.key, counting(5));
    await enter(ada.agent, spare);
    await shop.service.disableCredential(ada.id, ada.first);
    const token = await issue(ada.agent);
    expect(await enter(shop.browser(), ada.key, counting(2))).toBe('401 counter_refused');
    expect(await redeem(shop, token)).toBe('201');
  });
});
