import { Readable } from 'node:stream';
import { describe, expect, it } from '@jest/globals';
import { startSite } from '../../../../test/support/site.js';
import { isHandshake } from './handshake.js';
import { storedSession } from './stored-session.js';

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

  it('is looked up in the store that its session hides', async () => {
    const store = { get: (id, done) => done(null, { id }), destroy() {} };
    const session = { [Symbol('request')]: {}, [Symbol('store')]: store };
    expect(await storedSession({ session }, 'a')).toEqual({ id: 'a' });
    expect(await storedSession({}, 'a')).toBeUndefined();
  });
});
