import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import session from 'express-session';
import passport from 'passport';
import { AppModule } from './app.module.js';
import { SESSION_LIFETIME, SqliteSessionStore } from './sessions/sqlite-session-store.js';
import { loadSettings } from './settings.js';

const settings = loadSettings(process.env);
const app = await NestFactory.create<NestExpressApplication>(AppModule.register(settings), {
  logger: ['warn', 'error', 'fatal'],
  // A browser's idle connections would otherwise hold up a shutdown.
  forceCloseConnections: true,
});

app.disable('x-powered-by');
app.useStaticAssets(fileURLToPath(new URL('client', import.meta.url)), { prefix: '/assets' });
app.use(
  session({
    secret: settings.sessionSecret,
    store: new SqliteSessionStore(join(settings.dataDir, 'sessions.sqlite')),
    resave: false,
    saveUninitialized: false,
    // The portal speaks plain HTTP, so an https origin means a proxy that sets X-Forwarded-Proto.
    proxy: settings.origin.protocol === 'https:',
    cookie: { sameSite: 'lax', secure: 'auto', maxAge: SESSION_LIFETIME },
  }),
  passport.session(),
);
app.enableShutdownHooks();

await app.listen(settings.port, settings.host);
console.log(`The portal is running at ${settings.origin.origin}`);
