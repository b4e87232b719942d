import { Readable } from 'node:stream';
import { describe, expect, it, jest } from '@jest/globals';
import { requestBy, startRuntime, tokenWith } from '../../../../test/support/runtime.js';
import { startSite } from '../../../../test/support/site.js';
import { markFresh } from './fresh-users.js';
import { isHandshake } from './handshake.js';
import { storedSession } from './stored-session.js';
import { ENDED } from './validity.js';

describe('a handshake', () => {
  it.each([
    ['one that Node has handed over for an upgrade', { upgrade: true }, true],
    ['the same on Fastify', { raw: Object.assign(new Readable(), { upgrade: true }) }, true],
    ["Socket.IO's first poll", { _query: { transport: 'polling' } }, true],
    ["Socket.IO's summary of it", { issued: 1, query: { transport: 'polling' } }, true],
    [
      'one that only says so',
      { headers: { upgrade: 'websocket' }, query: { transport: 'polling' } },
      false,
    ],
    ["an object of the app's", { issued: 1, query: {}, _query: {} }, false],
    ['a bare one', {}, false],
  ])('is told from others: %s', (_, request, expected) => {
    expect(isHandshake(request)).toBe(expected);
  });

  it("is not what a client's header makes, so a user whom the app has narrowed stays so", async () => {
    const { loggedIn, route, service, users } = await startSite();
    const findById = users.findById.bind(users);
    users.findById = async (id) => structuredClone(await findById(id));
    route('/as-member', async (request) => {
      request.user.roles = [];
      return [await service.isGranted(request, 'ROLE_ADMIN'), request.user.roles];
    });
    const admin = (await loggedIn('root')).with({ upgrade: 'websocket', connection: 'upgrade' });
    expect((await admin.get('/as-member?transport=polling')).body).toEqual([false, []]);
  });

  it.each([
    ["the app's serializer", false, 1],
    ['the provider', true, 0],
  ])('has a user who came from %s met once as it opens', async (_, isLoaded, lookUps) => {
    const { runtime, user, users } = await startRuntime();
    const request = requestBy(user, null, { upgrade: true });
    if (isLoaded) markFresh(request, user);
    const findById = jest.spyOn(users, 'findById');
    await runtime.logins.follow(request);
    expect(findById).toHaveBeenCalledTimes(lookUps);
    await users.remove(user);
    await runtime.identities.refresh(request);
    expect(request.user).toBeUndefined();
  });

  it("keeps the app's own user beside a resolver that has named nobody", async () => {
    const tokenResolver = { resolveToken: () => null };
    const { runtime } = await startRuntime({ firewall: { tokenResolver } });
    const request = requestBy({ id: 'staff', name: 'sam' });
    await runtime.identities.refresh(request);
    expect(request.user).toMatchObject({ id: 'staff' });
  });

  it('keeps its own login through its own step-up, and an end whoever is seated', async () => {
    const tokenResolver = { resolveToken: () => null };
    const { runtime, user, remove } = await startRuntime({
      firewall: { stateless: true, tokenResolver },
    });
    const { identities, logins, accounts, revocations } = runtime;
    const request = requestBy(undefined);
    await logins.logIn({ request }, accounts.describe(user), tokenWith({ userVerified: false }));
    await logins.prove({ request }, tokenWith({ credentialKey: 'spare' }));
    await identities.refresh(request);
    expect((await identities.callerOf(request)).kind).toBe('recent');
    await remove('key');
    revocations.forget();
    await identities.refresh(request);
    request.user = user;
    expect(await identities.callerOf(request)).toBe(ENDED);
  });

  it('is looked up in the store that its session hides', async () => {
    const store = { get: (id, done) => done(null, { id }), destroy() {} };
    const session = { [Symbol('request')]: {}, [Symbol('store')]: store };
    expect(await storedSession({ session }, 'a')).toEqual({ id: 'a' });
    expect(await storedSession({}, 'a')).toBeUndefined();
  });
});
