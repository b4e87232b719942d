import { afterAll, afterEach, beforeAll } from '@jest/globals';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  MemoryUserProvider,
  WebauthnModule,
  WebauthnService,
} from 'nestjs-webauthn';
import passport from 'passport';
import { freePort } from '../support/ports.js';
import { launchChromium, openVisitor, withoutAutofill } from './chromium.js';

const own = { userEntityGuesser: CurrentUserEntityGuesser, access: ['IS_AUTHENTICATED_FULLY'] };

export const controllers = {
  creation: {
    mine: { ...own, optionsPath: '/devices/add/options', resultPath: '/devices/add' },
    byLink: {
      optionsPath: '/enrol/options',
      resultPath: '/enrol',
      userEntityGuesser: EnrollmentLinkUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
    },
  },
  request: { stepUp: { ...own, optionsPath: '/verify/options', resultPath: '/verify' } },
  credentials: { mine: { ...own, path: '/devices' } },
};

export const MANAGE = '/webauthn/passkeys';
export const who = (page) => page.evaluate(async () => (await fetch('/who')).json());

/** Gives a suite one Chromium, and each of its tests apps that serve the default pages. */
export function useSites(chromiumPath) {
  let browser;
  const apps = [];
  beforeAll(async () => void (browser = await launchChromium(chromiumPath)), 60_000);
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    for (const app of apps.splice(0)) await app.close();
  });
  afterAll(() => browser?.close());

  return async function startSite(options = {}, { configure = undefined, ...metadata } = {}) {
    const port = await freePort();
    const [origin, users] = [`http://localhost:${port}`, new MemoryUserProvider()];
    const passkeys = WebauthnModule.forRoot({
      relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
      userProvider: users,
      firewall: { registration: { enabled: true } },
      controllers,
      enrollmentLinks: { url: '/enrol' },
      pages: true,
      ...options,
    });
    @Module({ imports: [passkeys], ...metadata })
    class AppModule {}

    const app = await NestFactory.create(AppModule, { logger: false, forceCloseConnections: true });
    apps.push(app);
    app.use(
      session({ secret: 'test', resave: false, saveUninitialized: false }),
      passport.session(),
    );
    app.use('/who', (request, response) => response.json(request.user?.name ?? null));
    let markup = '';
    app.use('/own-page', (_, response) => response.send(`<!doctype html>${markup}`));
    configure?.(app);
    await app.listen(port, '127.0.0.1');

    async function visit({ autofill = false, ...settings } = {}) {
      const visitor = await openVisitor(browser, origin, settings);
      if (!autofill) await withoutAutofill(visitor.page);
      /** Opens a page of the app's own, with this markup and the elements. */
      const open = (html, script = '/webauthn/elements.js') => {
        markup = `<meta charset="utf-8">${html}<script type="module" src="${script}"></script>`;
        return visitor.page.goto('/own-page');
      };
      return { ...visitor, open };
    }

    /** Signs up on the default page, and stays on the page of passkeys. */
    async function member(username, settings = {}) {
      const visitor = await visit(settings);
      await visitor.page.goto('/register');
      await visitor.page.locator('[name=username]').fill(username);
      await visitor.page.locator('[type=submit]').click();
      await visitor.page.locator('.webauthn-list').waitFor();
      return { ...visitor, user: await users.findByName(username) };
    }
    return { origin, users, visit, member, service: app.get(WebauthnService) };
  };
}
