import { describe, expect, it } from '@jest/globals';
import { JwtService } from '@nestjs/jwt';
import { RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import passport from 'passport';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { AccessTokens } from '../../examples/jwt-api/src/access-tokens.js';
import { outcome, skipSeconds } from '../safety/steps.js';
import { device } from '../support/app.js';
import {
  DENIED,
  OUT,
  STALE,
  enrol,
  enter,
  holds,
  me,
  own,
  paths,
  serverSessions,
  startShop,
  stepUp,
} from './shop.js';

const guesserOf = (idOf) => ({
  findUserEntity: (request, { users }) => users.findOneByUserId(idOf(request)),
});

describe("a stateless endpoint with only the app's JWT guard", () => {
  async function start(authenticateOptions = {}, idOf = ({ user }) => user.sub) {
    const tokens = new AccessTokens(new JwtService({ secret: 'a test' }));
    const settings = {
      secretOrKey: 'a test',
      jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(),
    };
    const strategy = new Strategy(settings, (claims, done) => done(null, claims));
    const guards = [passport.authenticate(strategy, { session: false, ...authenticateOptions })];
    const shop = await startShop(
      {
        firewall: { stateless: true, successHandler: tokens, tokenResolver: tokens },
        more: {
          creation: {
            guarded: { ...paths('/jwt/keys'), guards, userEntityGuesser: guesserOf(idOf) },
          },
          links: {
            guarded: {
              path: '/jwt/:user_id/links',
              guards,
              userEntityGuesser: RouteParamUserEntityGuesser,
            },
          },
        },
      },
      [],
    );
    const ada = await shop.member('ada');
    const sending = (gap: string) =>
      shop.browser().set('Authorization', `Bearer${gap}${ada.reply.body.accessToken}`);
    return { ...shop, ada, sending };
  }

  it('gives a stale token that only the guard reads no new passkey, and logs the mend', async () => {
    const { sending, log } = await start();
    skipSeconds(301);
    expect(await enrol(sending(' '), device(), { resultPath: '/jwt/keys' })).toBe(STALE);
    expect(await enrol(sending('  '), device(), { resultPath: '/jwt/keys' })).toBe(OUT);
    expect(log.at(-1)).toContain('Make the resolver read the same token as the guard');
  });

  it.each([{}, { assignProperty: 'auth' }])(
    'lets a revoked admin issue no link (%j)',
    async (options) => {
      const { sending, service, ada, member } = await start(options);
      const path = `/jwt/${(await member('bob')).id}/links`;
      expect(await outcome(sending(' ').post(path))).toBe('201');
      await service.removeCredential(ada.id, ada.first);
      for (const gap of [' ', '  ']) expect(await outcome(sending(gap).post(path))).toBe(OUT);
    },
  );
});

describe('an app that keeps its login in req.session.userId', () => {
  const guarded = {
    guards: [({ session }, response, next) => (session.userId ? next() : response.sendStatus(401))],
    userEntityGuesser: guesserOf(({ session }) => session.userId),
  };
  async function start(firewall = {}, endpoint = {}, middleware = serverSessions()) {
    const more = {
      creation: { mine: { ...guarded, ...paths('/keys'), ...endpoint } },
      credentials: { mine: { ...guarded, path: '/keys', ...endpoint } },
    };
    const shop = await startShop({ firewall, more }, middleware);
    const ada = await shop.member('ada');
    const logIn = (id, agent = shop.browser()) => shop.byPassword(id, agent, '/own-password');
    return { ...shop, ada, logIn };
  }
  const tokenResolver = {
    resolveToken: ({ session }) => (session.userId ? { userId: session.userId } : null),
  };
  const successHandler = {
    onSuccess: ({ request, user }) => void (request.session.userId = user.id),
  };

  it("lets no password change a protected account's passkeys, and logs the mend", async () => {
    const { ada, logIn, log } = await start();
    const agent = await logIn(ada.id);
    expect(await enrol(agent)).toBe(STALE);
    expect(await outcome(agent.delete(`/keys/${ada.first}`))).toBe(STALE);
    expect(log.at(-1)).toContain('Set firewall.tokenResolver');
  });

  it("nor in a session that also holds another user's passkey login", async () => {
    const { ada, logIn, member } = await start();
    expect(await enrol(await logIn(ada.id, (await member('eve')).agent))).toBe(STALE);
  });

  it('lets a user enrol their first passkey', async () => {
    const { users, logIn } = await start();
    expect(await enrol(await logIn((await users.create({ name: 'bob' })).id))).toBe('201');
  });

  it('may waive the proof, which still unlocks nothing', async () => {
    const { ada, logIn, service } = await start({}, { reverify: false });
    const agent = await logIn(ada.id);
    expect(await enrol(agent)).toBe('201');
    await service.disableCredential(ada.id, ada.first);
    expect(await outcome(agent.patch(`/keys/${ada.first}`).send({ disabled: false }))).toBe(DENIED);
  });

  describe.each([
    ['with Passport', serverSessions],
    ['without Passport', () => serverSessions().slice(0, 1)],
  ])('and names it to a token resolver, %s,', (_, middleware) => {
    const withResolver = () => start({ tokenResolver, successHandler }, {}, middleware());

    it('gets guards and step-up', async () => {
      const { ada, logIn, copyOf } = await withResolver();
      const agent = await logIn(ada.id);
      const copy = copyOf(agent);
      expect([await me(agent), await enrol(agent)]).toEqual(['200', STALE]);
      expect([await stepUp(agent, ada.key), await enrol(agent), await enrol(copy)]).toEqual([
        '201',
        '201',
        STALE,
      ]);
    });

    it('has a passkey login ended by its own logout, and by a removal', async () => {
      const { ada, service } = await withResolver();
      await ada.agent.post('/own-logout').expect(200);
      expect(await me(ada.agent)).toBe(OUT);
      await enter(ada.agent, ada.key);
      expect(await holds(ada.agent, 'IS_USER_VERIFIED')).toBe('200');
      await service.removeCredential(ada.id, ada.first);
      expect([await me(ada.agent), await me(ada.agent)]).toEqual([OUT, OUT]);
    });
  });
});

describe('a route that needs a device-bound passkey', () => {
  it('asks a password login for a step-up, if the user has one', async () => {
    const { member, byPassword, log } = await startShop();
    const [ada, bob] = [await member('ada'), await member('bob', { backupEligible: true })];
    const agent = await byPassword(ada.id);
    expect(await holds(agent, 'IS_DEVICE_BOUND')).toBe(STALE);
    await stepUp(agent, ada.key);
    expect(await holds(agent, 'IS_DEVICE_BOUND')).toBe('200');
    expect(await holds(await byPassword(bob.id), 'IS_DEVICE_BOUND')).toBe(DENIED);
    expect(log.at(-1)).toContain('Use a passkey that was enrolled as device-bound.');
  });
});

it("names nobody by an enrolment link but the link's own user", async () => {
  const userEntityGuesser = {
    findUserEntity: async ({ body }, { users, redeemLink }) =>
      (await redeemLink(body.token)) && users.findOneByUsername('ada'),
  };
  const { member, service } = await startShop({
    more: { creation: { odd: { ...own, ...paths('/odd'), userEntityGuesser } } },
  });
  const [, eve] = [await member('ada'), await member('eve')];
  const [, token] = (await service.issueEnrollmentLink(eve.id)).url.split('#token=');
  expect(await outcome(eve.agent.post('/odd/options').send({ token }))).toBe('403 link_invalid');
});
