import { describe, expect, it } from '@jest/globals';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { device, startApp } from '../support/app.js';
import { Bank, accessControl, fromCookie, jwt, stateless } from './jwt-guards.js';
import { startShop } from './shop.js';

const seen = ({ status, body }, id) => `${status}${body.actsFor === id ? ' acts for ada' : ''}`;

describe('a proof stays with its prover, in any order of guards', () => {
  it.each(['/by-rule', '/guard-above', '/guard-below'])(
    'sessions beside a bearer guard, %s',
    async (path) => {
      const app = await startApp({ accessControl }, { controllers: [Bank] });
      passport.use(
        'jwt',
        new Strategy(
          { secretOrKey: 'x', jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken() },
          ({ sub }, done) => app.users.findById(sub).then((user) => done(null, user)),
        ),
      );
      const [ada, eve] = [await app.member('ada'), await app.member('eve')];
      const bearer = { Authorization: `Bearer ${jwt.sign({ sub: ada.user.id })}` };
      expect((await app.browser().get(path).set(bearer)).status).not.toBe(200);
      expect(seen(await eve.agent.get(path).set(bearer), ada.user.id)).not.toBe('200 acts for ada');
      expect(seen(await ada.agent.get(path).set(bearer), ada.user.id)).toBe('200 acts for ada');
    },
  );
  it.each(['/by-rule', '/guard-above', '/guard-below'])(
    'stateless, cookie or bearer, %s',
    async (path) => {
      const app = await startApp(
        { accessControl, firewall: stateless },
        { controllers: [Bank], session: false },
      );
      passport.use(
        'jwt',
        new Strategy(
          {
            secretOrKey: 'x',
            jwtFromRequest: ExtractJwt.fromExtractors([
              fromCookie,
              ExtractJwt.fromAuthHeaderAsBearerToken(),
            ]),
          },
          ({ sub }, done) => done(null, { sub }),
        ),
      );
      const ada = await app.member('ada');
      const { body } = await signUp(app.browser(), device(), { username: 'eve' });
      const Cookie = `jwt=${jwt.sign({ sub: ada.user.id })}`;
      expect((await app.browser().get(path).set({ Cookie })).status).not.toBe(200);
      expect(
        seen(
          await app
            .browser()
            .get(path)
            .set({ Cookie, Authorization: `Bearer ${body.jwt}` }),
          ada.user.id,
        ),
      ).not.toBe('200 acts for ada');
    },
  );
});

describe("a guard's claims name another account", () => {
  it.each(['by its id', "eve's name is ada's id", 'claims hold only email', 'ada is disabled'])(
    '%s',
    async (kind) => {
      const app = await startApp({ firewall: stateless }, { controllers: [Bank], session: false });
      passport.use(
        'jwt',
        new Strategy(
          {
            secretOrKey: 'x',
            jwtFromRequest: ExtractJwt.fromExtractors([
              fromCookie,
              ExtractJwt.fromAuthHeaderAsBearerToken(),
            ]),
          },
          ({ sub, email }, done) => done(null, kind.includes('email') ? { email } : { sub }),
        ),
      );
      const ada = await app.member('ada@example.com');
      const { body } = await signUp(app.browser(), device(), {
        username: kind.includes('name') ? ada.user.id : 'eve',
      });
      if (kind.includes('disabled')) await app.users.remove(ada.user);
      const Cookie = `jwt=${jwt.sign({ sub: ada.user.id, email: 'ada@example.com' })}`;
      expect((await app.browser().get('/guard-below').set({ Cookie })).status).toBe(401);
      const reply = await app
        .browser()
        .get('/guard-below')
        .set({ Cookie, Authorization: `Bearer ${body.jwt}` });
      expect(seen(reply, kind.includes('email') ? 'ada@example.com' : ada.user.id)).toBe('401');
    },
  );
});

it('keeps a proof with its prover on Express, where accessControl comes before a guard', async () => {
  const guard = async (request, _, next) => {
    request.user = await shop.users.findById(
      jwt.verify(request.headers.authorization.slice(7)).sub,
    );
    next();
  };
  const shop = await startShop({
    accessControl,
    routes: (app) =>
      app.get('/by-rule', guard, ({ user }, response) => response.json({ actsFor: user.id })),
  });
  const [ada, eve] = [await shop.member('ada'), await shop.member('eve')];
  const bearer = { Authorization: `Bearer ${jwt.sign({ sub: ada.id })}` };
  await shop.browser().get('/by-rule').set(bearer).expect(401);
  expect(seen(await eve.agent.get('/by-rule').set(bearer), ada.id)).toBe('401');
  expect(shop.log.at(-1)).toContain('Have both read the same login');
  expect(seen(await ada.agent.get('/by-rule').set(bearer), ada.id)).toBe('200 acts for ada');
});
