import { gzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { VersioningType } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { CurrentUserEntityGuesser } from 'nestjs-webauthn';
import supertest from 'supertest';
import { controllers, relyingParty, startApp } from '../support/app.js';
import { faces } from './faces.js';

const firewall = { registration: { enabled: true } };
const settingsIn = ({ text }) => JSON.parse(/SERVED_SETTINGS=(.*?);/.exec(text)[1]);

describe.each(faces)('the pages of $face', ({ start }) => {
  it('are served under the prefix, with a strict policy and no inline script', async () => {
    const { server } = await start({ relyingParty, firewall, pages: true }, '/api');
    const get = (path) => supertest(server).get(`/api${path}`).buffer();
    for (const { text, headers } of [await get('/login'), await get('/register')]) {
      expect(headers['content-security-policy']).toMatch(/^default-src 'none'; script-src 'self';/);
      expect(text.match(/<script.*/g)).toEqual([
        '<script type="module" src="/api/webauthn/elements.js"></script>',
      ]);
    }
    const client = await get('/webauthn/client.js');
    expect(client.type).toBe('text/javascript');
    expect(settingsIn(client).endpoints.login.resultUrl).toBe('/api/login');
    expect((await get('/webauthn/passkeys')).status).toBe(404);
  });
});

describe('pages', () => {
  const get = async (path, options, setup = {}) =>
    (await startApp(options, setup)).browser().get(path).buffer();

  it('are off by default', async () => {
    expect((await get('/webauthn/client.js', {})).status).toBe(404);
    expect((await get('/login', {})).status).toBe(404);
  });

  it('keep the client within 8 KiB gzipped, without the elements', async () => {
    const { text } = await get('/webauthn/client.js', { pages: true });
    expect(text).toContain('autofillLogin');
    expect(text).not.toContain('customElements');
    expect(gzipSync(text).length).toBeLessThanOrEqual(8192);
  });

  it("tell the client of the current user's endpoints, and of no admin's", async () => {
    const { byAdmin, mine } = controllers.creation;
    const reply = await get('/webauthn/client.js', {
      pages: true,
      controllers: { creation: { byAdmin, mine } },
    });
    expect(settingsIn(reply).endpoints.add.resultUrl).toBe('/devices/add');
    expect(reply.text).not.toContain('/admin');
  });

  it('follow versions, excluded routes and a prefix with a parameter, past a global guard', async () => {
    const reply = await get(
      '/a%22b/v2/webauthn/client.js',
      { pages: true },
      {
        providers: [{ provide: APP_GUARD, useValue: { canActivate: () => false } }],
        configure: (app) =>
          app
            .setGlobalPrefix(':team', { exclude: ['logout'] })
            .enableVersioning({ type: VersioningType.URI, defaultVersion: '2' }),
      },
    );
    const { login, logout } = settingsIn(reply).endpoints;
    expect([login.resultUrl, logout.url]).toEqual(['/a%22b/v2/login', '/v2/logout']);
  });

  it('can be moved, left out and styled', async () => {
    const pages = {
      login: '/sign-in',
      register: false,
      stylesheet: '/own.css',
      successRedirect: '/home',
    };
    const { browser } = await startApp({ pages });
    const { text } = await browser().get('/sign-in');
    expect(text).toMatch(/href="\/own.css".*redirect="\/home"/s);
    expect(text).not.toContain('Create an account');
    for (const path of ['/login', '/register'])
      expect((await browser().get(path)).status).toBe(404);
  });

  it('offer only the kind of authenticator that the profile allows', async () => {
    const mine = {
      path: '/devices',
      userEntityGuesser: CurrentUserEntityGuesser,
      access: ['IS_AUTHENTICATED_FULLY'],
    };
    const { text } = await get('/webauthn/passkeys', {
      pages: true,
      creationProfiles: { default: { preset: 'securityKey' } },
      controllers: { ...controllers, credentials: { mine } },
    });
    expect(text).toContain('only="security-key"');
  });

  it.each([
    ['/a?b="><i>', ' redirect="/a?b=&#34;&#62;&#60;i&#62;"'],
    ['//other.example', ''],
    ['/\\other.example', ''],
    ['javascript:alert(1)', ''],
  ])('lead only to a local path after a login: %s', async (next, attribute) => {
    const { text } = await get(`/login?next=${encodeURIComponent(next)}`, {
      pages: true,
      relyingParty: { ...relyingParty, name: '<i>Example</i>' },
    });
    expect(text).toContain(`<webauthn-login${attribute}>`);
    expect(text).not.toContain('<i>');
  });
});
