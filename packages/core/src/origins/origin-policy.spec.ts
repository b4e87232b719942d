import { describe, expect, it } from '@jest/globals';
import { OriginPolicy } from './origin-policy.js';

const policy = (options = {}) =>
  new OriginPolicy({ id: 'example.com', origins: ['https://example.com'], ...options });

describe('the origin policy', () => {
  it.each([
    'http://example.com',
    'https://example.com:8443',
    'https://www.example.com',
    'https://example.com.example.org',
    'https://notexample.com',
    'https://example.com/',
    'android:apk-key-hash:abc',
    'null',
    '',
  ])('does not take "%s" for https://example.com', (origin) => {
    expect(policy().accepts(origin)).toBe(false);
  });

  it.each([
    ['https://example.com', { origins: ['https://EXAMPLE.com:443/'] }],
    ['https://app.example.com:8443', { origins: ['https://app.example.com:8443'] }],
    ['https://a.eu1.example.com', { origins: ['https://a.eu1.example.com'] }],
    ['https://example.org', { relatedOrigins: ['https://example.org'] }],
    ['android:apk-key-hash:Ab-_', { origins: ['android:apk-key-hash:Ab-_'] }],
    ['http://localhost:3000', { id: 'localhost', origins: ['http://localhost:3000'] }],
    ['http://app.localhost', { id: 'app.localhost', origins: ['http://app.localhost'] }],
    ['http://example.com', { origins: ['http://example.com'], securedRpIds: ['example.com'] }],
  ])('accepts %s under %j', (origin, options) => {
    expect(policy(options).accepts(origin)).toBe(true);
  });

  const wide = { allowSubdomains: true, allowAnyPort: true };

  it.each([
    ['https://a.b.example.com', { allowSubdomains: true }, true],
    ['https://a.example.com:8443', { allowSubdomains: true }, false],
    ['https://example.com:8443', { allowAnyPort: true }, true],
    ['https://a.example.com', { allowAnyPort: true }, false],
    ['https://a.example.com:8443', wide, true],
    ['https://example.com', { ...wide, origins: ['https://app.example.com'] }, false],
    ['https://b.example.com', { ...wide, origins: ['https://app.example.com'] }, false],
    ['https://a.example.org', { ...wide, relatedOrigins: ['https://example.org'] }, false],
    ['https://example.org:8443', { ...wide, relatedOrigins: ['https://example.org'] }, false],
    ['https://example.com', { ...wide, origins: ['android:apk-key-hash:Ab'] }, false],
    ['android:apk-key-hash:ab', { ...wide, origins: ['android:apk-key-hash:Ab'] }, false],
  ])('widens only what was asked: %s under %j is %s', (origin, options, accepted) => {
    expect(policy(options).accepts(origin)).toBe(accepted);
  });

  it.each([
    'http://a.example.com',
    'https://notexample.com',
    'https://example.com.example.org',
    'https://example.com.',
    'https://.example.com',
    'https://*.example.com',
    'https://A.example.com',
    'https://example.org@a.example.com',
    'https://a.example.com/path',
    'blob:https://a.example.com/1',
    'null',
  ])('refuses "%s" even with subdomains and any port', (origin) => {
    expect(policy(wide).accepts(origin)).toBe(false);
  });

  it('does not let a site that may frame the ceremony run one', () => {
    expect(policy({ topOrigins: ['https://example.org'] }).accepts('https://example.org')).toBe(
      false,
    );
  });

  it.each([
    [{ id: 'https://example.com:3000/' }, /"id".*such as "example.com"/],
    [{ id: 'shop.example:3000' }, /"id".*such as "shop.example"/],
    [{ id: 'my site' }, /"id".*such as "example.com"/],
    [{ id: 'Example.com' }, /"id".*lower-case/],
    [{ id: '127.0.0.1' }, /"id".*IP address/],
    [{ id: '[::1]' }, /"id".*IP address/],
    [{ origins: [] }, /"origins".*at least one/],
    [{ origins: ['example.com'] }, /"origins".*no origin/],
    [{ origins: ['https://example.com/login'] }, /"origins".*Write "https:\/\/example.com"/],
    [{ origins: ['https://notexample.com'] }, /"origins".*outside the RP ID/],
    [{ origins: ['http://example.com'] }, /"origins".*securedRpIds/],
    [{ origins: ['http://example.com'], securedRpIds: ['example.org'] }, /"origins".*https/],
    [{ relatedOrigins: ['http://example.org'] }, /"relatedOrigins".*https/],
    [{ origins: ['android:apk-key-hash:AB:CD:EF'] }, /"origins".*unpadded base64url/],
    [{ origins: ['my-android:apk-key-hash:Ab'] }, /"origins".*no origin/],
    [{ topOrigins: ['*'] }, /"topOrigins".*no origin/],
  ])('refuses the configuration %j, and says how to mend it', (options, mend) => {
    expect(() => policy(options)).toThrow(
      expect.objectContaining({
        code: 'configuration_invalid',
        message: expect.stringMatching(mend),
      }),
    );
  });
});

describe('origins that are not of the web', () => {
  it.each([
    'chrome-extension://abcdef',
    'capacitor://localhost:8080',
    'app2://my.host',
    'ios:bundle-id:com.example.app',
    'xhttp://host',
  ])('takes %s as signed only if it is among appOrigins', (origin) => {
    expect(policy({ appOrigins: [origin] }).accepts(origin)).toBe(true);
    const asking = policy({ requestOrigins: [origin] });
    expect([asking.accepts(origin), ...asking.requestOrigins]).toEqual([false, origin]);
  });

  it('needs no web origin beside them', () => {
    const apps = { appOrigins: ['app://one'] };
    expect(policy({ ...apps, origins: [] }).accepts('app://one')).toBe(true);
    expect(policy(apps).accepts('https://example.com')).toBe(true);
  });

  it('writes a web origin among requestOrigins as a browser does', () => {
    const { requestOrigins } = policy({ requestOrigins: ['https://APP.example.org/'] });
    expect([...requestOrigins]).toEqual(['https://app.example.org']);
  });

  it.each([
    [{ appOrigins: ['https://example.com'] }, /"appOrigins".*is a web origin/],
    ...['null', 'app://host/path', 'app://*', ' app://host', 'app://host:port', 'a_b://host'].map(
      (origin) => [{ appOrigins: [origin] }, /"appOrigins".*as the app sends it/],
    ),
    [
      { requestOrigins: ['localhost:5173'] },
      /has no scheme. Write it as "http:..localhost:5173"\.$/,
    ],
    [{ appOrigins: ['my-app.test:8100/'] }, /has no scheme.*", in origins or requestOrigins\.$/],
    [{ requestOrigins: ['null'] }, /"requestOrigins".*as the app sends it/],
    [{ requestOrigins: ['http://example.org'] }, /"requestOrigins".*must use https/],
    [
      { origins: ['capacitor://localhost'] },
      /"origins".*"https:..example.com", or list it in appOrigins/,
    ],
    [{ origins: ['example.com:3000'] }, /is no origin\. Write it as/],
    [{ origins: ['android:android:apk-key-hash:abc'] }, /unpadded base64url/],
    [{ origins: [] }, /such as "https:..example.com"/],
  ])('refuses %j, and names the mend', (options, message) => {
    expect(() => policy(options)).toThrow(message);
  });
});

describe('an origin at an IP address', () => {
  const origins = ['http://127.0.0.1:3000'];

  it.each([
    ['localhost', /IP address.*use "http:..localhost:3000"\.$/],
    ['example.com', /IP address.*use "http:..localhost:3000" and the RP ID "localhost"\.$/],
  ])('is refused for the RP ID %s, with a mend that works', (id, message) => {
    expect(() => policy({ id, origins })).toThrow(message);
  });
});
