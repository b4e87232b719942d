import { describe, expect, it } from '@jest/globals';
import { APP_ID, client, start, verdict } from '../support/extensions.js';

describe('appId', () => {
  it('is put into the options of both ceremonies', async () => {
    const app = await start({ party: { appId: APP_ID } });
    expect(await app.asked('/register')).toEqual({ credProps: true, appidExclude: APP_ID });
    expect(await app.asked('/login')).toEqual({ appid: APP_ID });
  });

  it.each([
    [APP_ID, APP_ID, true, 201],
    [APP_ID, 'localhost', false, 201],
    [APP_ID, APP_ID, false, 401],
    [APP_ID, APP_ID, undefined, 401],
    [APP_ID, APP_ID, 'true', 401],
    [APP_ID, 'localhost', true, 401],
    [APP_ID, `${APP_ID}x`, true, 401],
    [undefined, APP_ID, true, 401],
  ])('as %s answers a hash of %s and the output %j with %i', async (appId, rpId, appid, status) => {
    const app = await start({ party: { appId } });
    await app.signUp();
    expect((await app.logIn({ rpId, ...client({ appid }) })).status).toBe(status);
    expect(app.told.at(-1).error?.code).toBe(status === 201 ? undefined : 'rp_id_mismatch');
  });

  it('never stands in for the RP ID at registration', async () => {
    const app = await start({ party: { appId: APP_ID } });
    const response = await app.signUp({ rpId: APP_ID, ...client({ appid: true }) });
    expect(verdict(response)).toEqual([401, 'rp_id_mismatch']);
  });

  it('cannot be set by a client, even one that may choose extensions', async () => {
    const open = { default: { clientOverrides: ['extensions'] } };
    const wish = { extensions: { appid: APP_ID, appidExclude: APP_ID, uvm: true } };
    const app = await start({ creationProfiles: open, requestProfiles: open });
    expect(await app.asked('/login', wish)).toEqual({ uvm: true });
    expect(await app.asked('/register', wish)).toEqual({ credProps: true, uvm: true });
    expect(await (await start()).asked('/login', wish)).toEqual({});
  });
});
