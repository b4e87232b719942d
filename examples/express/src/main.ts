import { randomBytes } from 'node:crypto';
import express from 'express';
import session from 'express-session';
import {
  CurrentUserEntityGuesser,
  MemoryStore,
  MemoryUserProvider,
  createWebauthn,
} from 'nestjs-webauthn/express';
import passport from 'passport';

const port = Number(process.env.PORT || 3000);
const origin = `http://localhost:${port}`;
const ownAccount = {
  userEntityGuesser: CurrentUserEntityGuesser,
  access: ['IS_AUTHENTICATED_FULLY'],
};

const webauthn = createWebauthn({
  relyingParty: { id: 'localhost', name: 'Express example', origins: [origin] },
  // The portal example shows both on a database.
  userProvider: new MemoryUserProvider(),
  store: new MemoryStore(),
  firewall: { registration: { enabled: true } },
  pages: true,
  controllers: {
    creation: {
      mine: { ...ownAccount, optionsPath: '/passkeys/options', resultPath: '/passkeys' },
    },
    request: { stepUp: { ...ownAccount, optionsPath: '/verify/options', resultPath: '/verify' } },
    credentials: { mine: { ...ownAccount, path: '/passkeys' } },
  },
});

const app = express();
// Accounts end with the process, so a secret that does too loses nothing.
const secret = randomBytes(32).toString('hex');
app.use(session({ secret, resave: false, saveUninitialized: false, cookie: { sameSite: 'lax' } }));
app.use(passport.session());
app.use(webauthn.router);

app.get('/me', webauthn.isGranted('IS_AUTHENTICATED_FULLY'), (request, response) => {
  response.json(request.user);
});
app.post('/transfers', express.json(), webauthn.confirmWithPasskey(), (request, response) => {
  response.status(201).json({ confirmed: request.body as unknown });
});
app.use(webauthn.errorHandler);

app.listen(port, '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`The Express example is running at ${origin}`);
});
