import { describe, expect, it } from '@jest/globals';
import { startRuntime } from '../../../../test/support/runtime.js';
import { startSite } from '../../../../test/support/site.js';
import { enforceConfirmation } from './confirmation.js';

describe('a confirmation of what the request does not spell out', () => {
  async function start() {
    const { passkeyOf, users, store } = await startSite();
    const [device, user] = [await passkeyOf('ada'), await users.findById('ada')];
    const firewall = { stateless: true };
    const { runtime } = await startRuntime({ firewall, store, userProvider: users });
    const send = (execution, headers = {}) =>
      enforceConfirmation(
        runtime,
        { request: { hostname: 'example.com', user, headers }, response: { header() {} } },
        execution,
      ).then(
        () => ({ errorCode: 'ok' }),
        (refusal) => refusal.toReply().body,
      );
    const { options } = await send({ id: {}, text: 'pay bob' });
    const assertion = Buffer.from(JSON.stringify(device.get(options))).toString('base64url');
    return async (execution) =>
      (await send(execution, { 'x-webauthn-assertion': assertion })).errorCode;
  }

  it('passes one run of it, however often that is checked', async () => {
    const [codeOf, run] = [await start(), { id: {}, text: 'pay bob' }];
    expect([await codeOf(run), await codeOf(run)]).toEqual(['ok', 'ok']);
    expect(await codeOf({ ...run, id: {} })).toBe('ceremony_unknown');
  });

  it('passes no other text', async () => {
    const codeOf = await start();
    expect(await codeOf({ id: {}, text: 'pay eve' })).toBe('ceremony_mismatch');
  });
});
