import { describe, expect, it } from '@jest/globals';
import { requestBy, startRuntime } from '../../../../test/support/runtime.js';
import { Browser, startSite } from '../../../../test/support/site.js';
import { enforceAccessControl } from './enforce-access-control.js';

const outcomeOf = (check: Promise<void>) =>
  check.then(
    () => 'ok',
    (error) => error.code,
  );

describe('a guarded request', () => {
  const accessControl = [
    { path: '/open' },
    { path: '/pay', requiresChannel: 'https' },
    { path: '/', roles: ['PUBLIC_ACCESS', 'ROLE_A'] },
  ];

  it.each([
    ['http', '/open', 'ok', 'ok'],
    ['http', '/pay', 'https_required', 'https_required'],
    ['https', '/pay', 'ok', 'ok'],
    ['http', '/admin', 'not_authenticated', 'ok'],
    ['http', '/open/../admin', 'not_authenticated', 'ok'],
  ])('over %s to %s gives a stranger %s and a member %s', async (protocol, url, ...expected) => {
    const { runtime, user } = await startRuntime({ accessControl });
    const outcomes = [undefined, user].map((who) =>
      outcomeOf(enforceAccessControl(runtime, requestBy(who, null, { protocol, url }), [])),
    );
    expect(await Promise.all(outcomes)).toEqual(expected);
  });

  it('is refused when the router has read another path than its URL shows', async () => {
    const { runtime } = await startRuntime({ accessControl });
    const enforce = (url, path) =>
      enforceAccessControl(runtime, requestBy(undefined, null, { url, path }), []);
    await expect(enforce('/open?next=/admin', '/open')).resolves.toBeUndefined();
    await expect(enforce('/open#', '/admin')).rejects.toMatchObject({
      code: 'malformed_request',
      message: 'The URL is ambiguous.',
    });
  });

  it('that a rule refuses is logged with the rule and its mend', async () => {
    const { logs } = await startSite({ accessControl });
    await new Browser().get('/user');
    expect(logs).toEqual([
      expect.stringMatching(
        /^debug accessControl\[2\].*PUBLIC_ACCESS rule.*handshake see the login/,
      ),
    ]);
    await new Browser().get('/pay');
    expect(logs.at(-1)).toMatch(/^debug accessControl\[1\] needs HTTPS.*handshake's protocol/);
  });

  it('to a public route passes even when its user cannot be read', async () => {
    const { runtime } = await startRuntime();
    const outcome = (attribute) =>
      outcomeOf(runtime.gate.enforceAttributes(requestBy({}), [attribute]));
    expect(await outcome('PUBLIC_ACCESS')).toBe('ok');
    expect(await outcome('ROLE_A')).toBe('configuration_invalid');
  });
});
