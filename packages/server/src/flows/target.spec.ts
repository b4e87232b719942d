import { describe, expect, it, jest } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';

const PATH = '/users/x/enrol';
const inSession = (request, { users }) => users.findOneByUserId(request.session.passport && 'ada');

async function start(find, more = {}, place = 'creation.named') {
  const findUserEntity = jest.fn(find);
  const site = await startSite({
    endpoints: { [place]: { userEntityGuesser: { findUserEntity }, ...more } },
  });
  return { ...site, findUserEntity };
}

describe("another user, whom a guesser finds in the caller's session", () => {
  it.each([
    ['bob', ['PUBLIC_ACCESS'], [], 'verification_required'],
    ['root', ['ROLE_ADMIN'], [], 'ok'],
    ['root', ['ROLE_ADMIN'], ['ROLE_ADMIN'], 'verification_required'],
  ])('gives %s, with access %j over roles %j, the answer %s', async (id, access, roles, code) => {
    const { loggedIn, users } = await start(inSession, { access });
    (await users.findById('ada')).roles = roles;
    const browser = await loggedIn(id);
    expect((await browser.create(PATH)).code).toBe('ok');
    expect((await browser.create(PATH)).code).toBe(code);
  });

  it('is not named by a guesser that finds nobody without it', async () => {
    const { loggedIn } = await start((request, context) =>
      request.session ? inSession(request, context) : null,
    );
    const browser = await loggedIn('bob');
    await browser.create(PATH);
    expect((await browser.create(PATH)).code).toBe('verification_required');
  });
});

describe('another user, whom a guesser finds in the body,', () => {
  it.each([
    ['counts as named, and needs no step-up', () => true, 'ok'],
    [
      'does not if it fails to find the caller that way',
      (id) => id === 'ada',
      'verification_required',
    ],
  ])('%s', async (_, finds, code) => {
    const { loggedIn } = await start(({ body }, { users }) =>
      finds(body.for) ? users.findOneByUserId(body.for) : Promise.reject(new Error('Unknown.')),
    );
    const [browser, body] = [await loggedIn('bob'), { for: 'ada' }];
    await browser.post(PATH, { ...newDevice().create(await browser.options(PATH, body)), ...body });
    expect((await browser.post(`${PATH}/options`, body)).code).toBe(code);
  });
});

describe('a guesser', () => {
  const ada = (_, { users }) => users.findOneByUserId('ada');

  it.each([
    [null, 'creation.named', PATH, 1],
    ['ada', 'creation.named', PATH, 1],
    ['bob', 'creation.named', PATH, 2],
    ['bob', 'request.named', '/users/x/verify', 1],
  ])('for caller %s at %s (%s) is asked %d times', async (id, place, path, times) => {
    const { loggedIn, findUserEntity } = await start(ada, {}, place);
    await (id ? await loggedIn(id) : new Browser()).options(path);
    expect(findUserEntity).toHaveBeenCalledTimes(times);
  });

  it('that finds nobody to enrol is not asked about disabled accounts', async () => {
    const { findUserEntity } = await start(() => null);
    expect((await new Browser().options(PATH)).errorCode).toBe('user_not_found');
    expect(findUserEntity).toHaveBeenCalledTimes(1);
  });

  it('can look up others by name and by handle while it finds a disabled account', async () => {
    const find = async (_, { users }) => {
      const bob = await users.findOneByUsername('bob@mail');
      return (await users.findOneByUserHandle(bob.id)) && users.findOneByUserId('ada');
    };
    const { passkeyOf, loggedIn, users } = await start(find, {}, 'credentials.admin');
    await passkeyOf('ada');
    await users.remove(await users.findById('ada'));
    const { body } = await (await loggedIn('root')).get('/users/x/passkeys');
    expect(body.credentials).toHaveLength(1);
  });

  it("is asked once for a link, though the caller is not the link's user", async () => {
    const { loggedIn, findUserEntity, service } = await start((_, { redeemLink, body }) =>
      redeemLink(body.token),
    );
    const [, token] = (await service.issueEnrollmentLink('ada', HOME)).url.split('#token=');
    expect((await (await loggedIn('bob')).options(PATH, { token })).status).toBe('ok');
    expect(findUserEntity).toHaveBeenCalledTimes(1);
  });
});
