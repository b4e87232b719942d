import { Controller, Post, Req } from '@nestjs/common';
import session from 'express-session';
import passport from 'passport';
import { startApp } from '../support/app.js';
import { logIn } from '../support/site.js';

@Controller()
class Passwords {
  @Post('password') logIn(@Req() request) {
    return logIn(request, { id: 'sam', name: 'sam' });
  }
}

export const cookiesOf = ({ headers }) => ({
  cookie: headers['set-cookie'].map((one) => one.split(';')[0]).join('; '),
});

/** A Passport whose serializer asks nobody. */
export function ownPassport() {
  const own = new passport.Passport();
  own.serializeUser(({ id }, done) => done(null, id));
  own.deserializeUser((id, done) => done(null, { id, name: id }));
  return own;
}

/** An app with a gateway. `useOnHandshakes` is given the middleware that restores a session. */
export async function startWithSessions(
  gateway,
  useOnHandshakes,
  options = {},
  instance = passport,
) {
  const sessions = new session.MemoryStore();
  const load = session({ secret: 's', resave: false, saveUninitialized: false, store: sessions });
  const configure = (nest) => {
    nest.use(load, instance.initialize(), instance.session());
    useOnHandshakes(nest, load, instance.session());
  };
  const setup = { session: false, controllers: [Passwords], providers: [gateway], configure };
  return { ...(await startApp(options, setup)), sessions };
}
