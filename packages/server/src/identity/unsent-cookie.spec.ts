import { describe, expect, it } from '@jest/globals';
import { Browser, startSite } from '../../../../test/support/site.js';
import { warnOfUnsentCookie } from './unsent-cookie.js';

const PLAIN = /^(warn )?A login will not last.*set the cookie's secure to false/;
const UNTRUSTED = /^(warn )?A login will not last.*set Express's trust proxy/;
const matching = (patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

describe('a login whose secure cookie is kept back', () => {
  it.each([
    [true, undefined, [PLAIN]],
    [true, 'https', [UNTRUSTED]],
    [false, undefined, []],
  ])('(secure: %s, forwarded as %s) is warned of once', async (secure, protocol, expected) => {
    const { passkeyOf, logs } = await startSite({ cookie: { secure } });
    const device = await passkeyOf('ada');
    const browser = new Browser().with(protocol && { 'x-forwarded-proto': protocol });
    await browser.prove('/login', device);
    await browser.prove('/login', device);
    expect(logs.filter((line) => line.startsWith('warn'))).toEqual(matching(expected));
  });

  it('is not warned of if the reply carries the session after all', async () => {
    const { passkeyOf, logs, route, service } = await startSite({ cookie: { secure: true } });
    route('/in', async (request, response) => {
      await service.finishLogin({ request, response });
      response.append('Set-Cookie', `sid=${request.sessionID}; Secure`);
    });
    const device = await passkeyOf('ada');
    const browser = new Browser().with({ 'x-forwarded-proto': 'https' });
    const { code } = await browser.post('/in', device.get(await browser.options('/login')));
    expect([code, logs.filter((line) => line.startsWith('warn'))]).toEqual(['ok', []]);
  });

  const cookie = { secure: true };
  const forwarded = (protocol) => ({ headers: { 'x-forwarded-proto': protocol } });

  it.each([
    [{ session: { cookie }, protocol: 'https' }, []],
    [{ sessionOptions: { secure: 'auto' } }, []],
    [
      { sessionOptions: { secure: 'false' } },
      [/HTTP\. Its secure is the text "false", which counts as true/],
    ],
    [{ sessionOptions: cookie }, [/over HTTP\. On http/]],
    [{ session: {} }, []],
    [{}, []],
    [{ sessionOptions: cookie }, [PLAIN]],
    [{ sessionOptions: cookie, ...forwarded('http, https') }, [PLAIN]],
    [{ sessionOptions: cookie, ...forwarded(' HTTPS, http') }, [UNTRUSTED]],
    [{ session: { cookie, sessionId: 'a' }, ...forwarded('https') }, [UNTRUSTED]],
  ])('is told by a request such as %j', (request, expected) => {
    const lines = [];
    const exchange = { request: { headers: {}, ...request }, response: {} };
    warnOfUnsentCookie(exchange, { warn: (line) => lines.push(line) });
    expect(lines).toEqual(matching(expected));
  });
});
