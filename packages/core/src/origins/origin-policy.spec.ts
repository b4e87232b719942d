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
    ['https://example.org', { relatedOrigins: ['https://example.org'] }],
    ['android:apk-key-hash:Ab-_', { origins: ['android:apk-key-hash:Ab-_'] }],
    ['http://localhost:3000', { id: 'localhost', origins: ['http://localhost:3000'] }],
    ['http://app.localhost', { id: 'app.localhost', origins: ['http://app.localhost'] }],
    ['http://example.com', { origins: ['http://example.com'], securedRpIds: ['example.com'] }],
  ])('accepts %s under %j', (origin, options) => {
    expect(policy(options).accepts(origin)).toBe(true);
  });

  it('does not let a site that may frame the ceremony run one', () => {
    expect(policy({ topOrigins: ['https://example.org'] }).accepts('https://example.org')).toBe(
      false,
    );
  });

  it.each([
    [{ id: 'https://example.com:3000/' }, /"id".*such as "example.com"/],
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
