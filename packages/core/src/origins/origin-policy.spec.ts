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
