import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime } from '../../../../test/support/runtime.js';
import { startSite } from '../../../../test/support/site.js';
import { markFresh } from './fresh-users.js';
import { newRecord, writeRecord } from './login-record.js';
import { standInOf } from './stand-in.js';

const ROOT = { userId: 'root', rpId: 'example.com' };

describe('who stands in', () => {
  it.each([
    ['a passkey login whose user has changed', { passkey: 'key' }, 'restored', ROOT],
    ["a password login, among the provider's users", {}, 'fresh', ROOT],
    ['a login in which the resolver names another', { standIn: 'ada' }, 'nobody', ROOT],
    ["a password login, among the app's own users", {}, 'restored', null],
    ['a login that still has its user', { userId: 'ada', passkey: 'key' }, 'fresh', null],
    ['a login that has restored nobody', { passkey: 'key' }, 'nobody', null],
    ['a login of an unknown user', { userId: null }, 'fresh', null],
    ['a login at no tenant', { rpId: null }, 'fresh', null],
  ])('in %s', async (_, facts, seated, expected) => {
    const { runtime, user } = await startRuntime();
    const request = requestBy(seated === 'nobody' ? undefined : user);
    if (seated === 'fresh') markFresh(request, user);
    expect(standInOf(request, runtime.accounts)).toBeNull();
    writeRecord(request, { ...newRecord({ ...ROOT, passkey: null, since: 0 }), ...facts });
    expect(standInOf(request, runtime.accounts)).toEqual(expected);
  });
});

it("ends a stand-in's login with their own account", async () => {
  const { loggedIn, route, users } = await startSite();
  route('/as/:id', ({ session, params }) => void (session.passport.user = params.id));
  const browser = await loggedIn('root');
  await browser.get('/as/ada');
  expect(await browser.user()).toBe('ada');
  await users.remove(await users.findById('root'));
  expect(await browser.user()).toBeNull();
});
