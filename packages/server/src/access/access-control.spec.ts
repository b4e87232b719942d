import { describe, expect, it } from '@jest/globals';
import type { AccessRule } from '../config/options.js';
import { AccessControl } from './access-control.js';

/** The places in the list of the rules that a request falls under. */
function matches(rules: AccessRule[], request, mounts: RegExp[] = []) {
  const found = new AccessControl(rules).rulesFor({ headers: {}, ...request }, mounts);
  return [...found].map((rule) => rules.indexOf(rule)).sort();
}

describe('an accessControl rule', () => {
  it.each([
    ['/admin', '/admin', true],
    ['/admin', '/admin/a/b', true],
    ['/admin', '/ADMIN', true],
    ['/admin', '/administrator', false],
    ['/admin', '/a/admin', false],
    ['/admin/', '/admin/a', true],
    ['//admin//pay', '/admin/pay', true],
    ['/', '/anything', true],
    ['/a.b', '/a.b', true],
    ['/a.b', '/axb', false],
    [/^\/pay$/, '/pay/', true],
    [/^\/pay$/, '/PAY', true],
    [/^\/pay$/, '/pays', false],
    [/^\/pay\/$/, '/pay', true],
    [/^\/$/, '/', true],
    [/^\/$/, '/a', false],
    [/^(?!\/$)/, '/', false],
    [/^\/\p{L}+$/u, '/pay', true],
    [/\/pay$/y, '/a/pay', true],
  ])('for %s covers %s: %s', (path, url, covered) => {
    expect(matches([{ path }], { url })).toEqual(covered ? [0] : []);
  });

  it('with a global pattern covers every request, not every other one', () => {
    const control = new AccessControl([{ path: /^\/PAY$/g }]);
    const sizes = [1, 2, 3].map(() => control.rulesFor({ headers: {}, url: '/pay' }, []).size);
    expect(sizes).toEqual([1, 1, 1]);
  });

  it.each([
    [['GET', 'PUT'], 'PUT', true],
    [['GET'], 'POST', false],
    [['GET'], 'HEAD', true],
    [['POST'], 'HEAD', false],
    [['GET'], undefined, true],
  ])('for the methods %j covers %s: %s', (methods, method, covered) => {
    expect(matches([{ path: '/', methods }], { url: '/', method })).toEqual(covered ? [0] : []);
  });

  it('for POST also covers a GET that counts as one, as a socket does', () => {
    const rules = ['GET', 'POST', 'PUT'].map((method) => ({ path: '/', methods: [method] }));
    const found = new AccessControl(rules).rulesFor({ headers: {}, url: '/' }, [], [], 'POST');
    expect([...found]).toEqual(rules.slice(0, 2));
  });

  it.each([
    ['/admin/help', [0]],
    ['/admin/pay', [1]],
    ['/admin/HELP', [0, 1]],
    ['/admin/help/../pay', [0, 1]],
  ])('that is lenient and first is not borrowed by an odd spelling: %s meets %j', (url, met) => {
    expect(matches([{ path: '/admin/help' }, { path: '/admin' }], { url })).toEqual(met);
  });

  it.each([
    ['/admin', '/api/v1/admin', true],
    ['/v1/admin', '/api/v1/admin', true],
    ['/api/admin', '/api/v1/admin', true],
    ['/api/v1/admin', '/api/v1/admin', true],
    ['/admin', '/v1/admin', true],
    ['/admin', '/api/v1/open', false],
    ['/api/admin', '/v1/admin', false],
    [/^\/$/, '/api', true],
    [/^(?!\/(api\/?)?$)/, '/api', false],
  ])('for %s covers %s under a prefix and a version: %s', (path, url, covered) => {
    expect(matches([{ path }], { url }, [/^\/api/, /^\/v1/])).toEqual(covered ? [0] : []);
  });
});

describe('the route that a router chose', () => {
  const route = { prefix: '/acme', declaredPrefix: '/:shop', version: '/v1', path: '/admin' };

  it.each([
    [['/admin', '/'], [0]],
    [['/v1/admin', '/'], [0]],
    [[/^\/admin\/$/, '/'], [0]],
    [[/^\/[^/]+\/admin$/, '/'], [0]],
    [
      ['/acme/v1/admin', '/admin', '/'],
      [0, 1],
    ],
    [
      ['/:shop/admin', '/admin', '/'],
      [0, 1],
    ],
    [[/^\/[^/]+\/v1\/admin$/, '/'], [0]],
    [['/acme/admin'], [0]],
    [['/other', /^\/.+\/v1$/, '/admin'], [2]],
    [['/other'], []],
  ])('under the rules %s must meet %j', (paths, met) => {
    const rules = [{ path: '/url' }, ...paths.map((path) => ({ path }))];
    const found = new AccessControl(rules).rulesFor({ headers: {}, url: '/url' }, [], [route]);
    expect([...found].slice(1).map((rule) => rules.indexOf(rule) - 1)).toEqual(met);
  });
});
