import { describe, expect, it, jest } from '@jest/globals';
import { HOME, ONE_TENANT, startSite } from '../../../../test/support/site.js';

const at = (host) => ({ hostname: host, headers: { host } });
const HERE = at('example.com');

describe("a login that is resumed from the app's token", () => {
  it('keeps its facts until its passkey is removed', async () => {
    const { service, passkeyOf, loggedIn } = await startSite();
    const device = await passkeyOf('ada');
    const claims = { userId: 'ada', token: await (await loggedIn(device)).token() };
    expect(await service.resumeLogin(claims, HERE)).toEqual({ ...claims, ...HOME });
    await service.removeCredential('ada', device.key, { ...HOME, allowLastRemoval: true });
    await expect(service.resumeLogin(claims, HERE)).rejects.toMatchObject({ status: 401 });
  });

  it.each([
    [undefined, 'name no user'],
    [{ ...HOME }, 'name no user'],
    [{ userId: 'nobody', ...HOME }, 'has ended'],
    [{ userId: 'ada', rpId: 'example.org' }, 'another tenant'],
    [{ userId: 'ada' }, 'names no tenant'],
  ])('is refused for %j, and the log says why', async (claims, why) => {
    const { service, logs } = await startSite();
    await expect(service.resumeLogin(claims, HERE)).rejects.toMatchObject({
      code: 'not_authenticated',
      status: 401,
    });
    expect(logs).toEqual([expect.stringMatching(`^warn resumeLogin\\(\\) refused.*${why}`)]);
  });

  it('needs neither a request nor an RP ID where there is one tenant', async () => {
    const { service } = await startSite(ONE_TENANT);
    expect(await service.resumeLogin({ userId: 'ada' })).toEqual({
      userId: 'ada',
      token: null,
      ...HOME,
    });
  });

  it('needs the request where there are several', async () => {
    const { service } = await startSite();
    const claims = { userId: 'ada', rpId: 'example.org' };
    expect(await service.resumeLogin(claims, at('example.org'))).toMatchObject(claims);
    await expect(service.resumeLogin(claims)).rejects.toThrow(
      /resumeLogin\(\).*give it the request/,
    );
  });

  it("lets the app's own error through", async () => {
    const { service, users, logs } = await startSite(ONE_TENANT);
    const error = new Error('A fault in the app.');
    jest.spyOn(users, 'describe').mockImplementation(() => {
      throw error;
    });
    await expect(service.resumeLogin({ userId: 'ada' })).rejects.toBe(error);
    expect(logs).toEqual([]);
  });
});
