import { fileURLToPath } from 'node:url';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import session from 'express-session';
import passport from 'passport';
import { AppModule } from './app.module.js';
import { openBackends } from './backends.js';
import { TimedSessionStore } from './sessions/timed-session-store.js';
import { STORE_TIMEOUT, loadSettings } from './settings.js';
import { shutDownOnSignal } from './shutdown.js';

const SESSION_LIFETIME = 12 * 60 * 60_000;

const settings = loadSettings(process.env);
const backends = await openBackends(settings);
const app = await NestFactory.create<NestExpressApplication>(
  AppModule.register(settings, backends),
  { logger: ['warn', 'error', 'fatal'] },
);

app.disable('x-powered-by');
app.set('trust proxy', settings.trustProxy);
app.useStaticAssets(fileURLToPath(new URL('client', import.meta.url)), { prefix: '/assets' });
app.use(
  session({
    secret: backends.sessionSecret,
    store: new TimedSessionStore(backends.sessions, STORE_TIMEOUT),
    resave: false,
    saveUninitialized: false,
    // The portal speaks plain HTTP, so an https origin means a proxy that sets X-Forwarded-Proto.
    proxy: settings.origin.protocol === 'https:',
    cookie: { sameSite: 'lax', secure: 'auto', maxAge: SESSION_LIFETIME },
  }),
  passport.session(),
);

await app.listen(settings.port, settings.host);
shutDownOnSignal(app.getHttpServer(), async () => {
  await app.close();
  await backends.close();
});
console.log(`The portal is running at ${settings.origin.origin}`);
