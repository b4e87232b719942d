import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Post, UseGuards } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import {
  IsGranted,
  MemoryStore,
  MemoryUserProvider,
  RouteParamUserEntityGuesser,
  WebauthnModule,
} from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { device, relyingParty, startApp, startNest } from '../support/app.js';
import {
  Bank,
  RECENT,
  accessControl,
  bearer,
  jwt,
  stateless,
  tokens,
  stringifyingUsers,
  useJwt,
} from './jwt-guards.js';
import { holds, startShop } from './shop.js';

const adminsOnly = {
  canActivate: (context) =>
    !!context.switchToHttp().getRequest().user?.roles?.includes('ROLE_ADMIN'),
};

/** An admin whose password Eve knows, and Eve's own verified token. */
async function parties(app) {
  const boss = await app.member('boss', { roles: ['ROLE_ADMIN'] });
  const eve = (await signUp(app.browser(), device(), { username: 'eve' })).body.jwt;
  const password = jwt.sign({ sub: boss.user.id });
  const tries = [bearer(password), bearer(eve), { Cookie: `jwt=${password}`, ...bearer(eve) }];
  const statusesAt = (path) =>
    Promise.all(tries.map(async (headers) => (await app.browser().post(path).set(headers)).status));
  return { id: boss.user.id, statusesAt };
}

describe("one user's role and another's passkey do not add up", () => {
  it.each(['a user', 'claims'])('at a route whose guard seats %s', async (kind) => {
    @Controller()
    @UseGuards(AuthGuard('jwt'), adminsOnly)
    class Admin {
      @Post('wipe') @IsGranted(RECENT) wipe() {}
    }
    const app = await startApp({ firewall: stateless }, { controllers: [Admin], session: false });
    useJwt(async ({ sub }) => {
      const user = await app.users.findById(sub);
      return kind === 'claims' ? { sub, roles: user.roles } : user;
    });
    expect(await (await parties(app)).statusesAt('/wipe')).toEqual([403, 403, 401]);
  });

  it.each(['guards', 'decorators'])(
    "at a links endpoint with the app's guards in %s",
    async (where) => {
      const guards = [AuthGuard('jwt'), adminsOnly];
      const byAdmin = {
        path: '/users/:user_id/links',
        userEntityGuesser: RouteParamUserEntityGuesser,
        access: [RECENT],
        ...(where === 'guards' ? { guards } : { decorators: [UseGuards(...guards)] }),
      };
      const app = await startApp(
        {
          firewall: stateless,
          enrollmentLinks: { url: '/recover' },
          controllers: { links: { byAdmin } },
        },
        { session: false },
      );
      useJwt(({ sub }) => app.users.findById(sub));
      const { id, statusesAt } = await parties(app);
      expect(await statusesAt(`/users/${id}/links`)).toEqual([403, 403, 401]);
    },
  );

  it('with a session for the web and a bearer token for the API', async () => {
    const shop = await startShop({ firewall: { tokenResolver: tokens, successHandler: tokens } });
    const [boss, eve] = [await shop.member('boss'), await shop.member('eve')];
    const agent = await shop.byPassword(boss.id);
    expect(await holds(agent.set(bearer(eve.reply.body.jwt)), RECENT)).toBe(
      '401 not_authenticated',
    );
  });

  it('under a rule, before a global guard', async () => {
    @Controller()
    class Open {
      @Post('by-rule') ruled() {}
    }
    const guard = new (AuthGuard('jwt'))();
    const canActivate = (context) => context.getClass() !== Open || guard.canActivate(context);
    const configure = (nest) => nest.useGlobalGuards({ canActivate });
    const app = await startApp(
      { accessControl, firewall: stateless },
      { controllers: [Open], session: false, configure },
    );
    useJwt(({ sub }) => app.users.findById(sub));
    expect(await (await parties(app)).statusesAt('/by-rule')).toEqual([403, 201, 401]);
  });
});

it.each([
  ['eve', { sub: 'auth0|42', email: 'ada@example.com' }],
  ['auth0|42', { sub: 'auth0|42', email: 'ada@example.com' }],
  ['ada', { username: 'ada', email: 'ada@example.com' }],
])(
  'lends no proof to someone who signs up as %s, where the claims are %j',
  async (username, claims) => {
    const app = await startApp(
      { accessControl, firewall: stateless },
      { controllers: [Bank], session: false },
    );
    useJwt(() => claims);
    const ada = await app.member('ada@example.com');
    const eve = (await signUp(app.browser(), device(), { username })).body.jwt;
    const headers = { Cookie: `jwt=${jwt.sign({ sub: ada.user.id })}`, ...bearer(eve) };
    const seen = [];
    for (const path of ['/by-rule', '/guard-above', '/guard-below'])
      seen.push((await app.browser().get(path).set(headers)).status);
    expect(seen).toEqual([401, 401, 401]);
  },
);

it.each(['/by-rule', '/guard-above', '/guard-below'])(
  'lets in one token whose claims describe() makes a false id of, at %s',
  async (path) => {
    const userProvider = stringifyingUsers();
    const app = await startApp(
      { accessControl, userProvider, firewall: stateless },
      { controllers: [Bank], session: false },
    );
    useJwt(({ sub }) => ({ userId: sub }));
    const ada = (await signUp(app.browser(), device(), { username: 'ada' })).body.jwt;
    expect((await app.browser().get(path).set(bearer(ada))).status).toBe(200);
  },
);

it.each(['forRoot', 'forRootAsync', 'accessControl'])(
  'leaves a route without guards to a global guard that yields to any, with %s',
  async (how) => {
    @Injectable()
    class Fallback extends AuthGuard('jwt') {
      canActivate(context) {
        return Reflect.getMetadata('__guards__', context.getHandler())?.length
          ? true
          : super.canActivate(context);
      }
    }
    @Controller()
    class Orders {
      @Get('orders') list() {
        return { secret: 1 };
      }
    }
    const settings = {
      relyingParty,
      userProvider: new MemoryUserProvider(),
      store: new MemoryStore(),
    };
    const passkeys =
      how === 'forRootAsync'
        ? WebauthnModule.forRootAsync({ useFactory: () => settings })
        : WebauthnModule.forRoot({
            ...settings,
            ...(how === 'accessControl' && {
              accessControl: [{ path: '/admin', roles: [RECENT] }],
            }),
          });
    useJwt((c) => c);
    const app = await startNest({
      imports: [passkeys],
      controllers: [Orders],
      providers: [{ provide: APP_GUARD, useClass: Fallback }],
    });
    expect((await app.browser().get('/orders')).status).toBe(401);
  },
);

it("leaves nobody logged in when a later guard's login as someone else is refused", async () => {
  const shop = await startShop({
    voters: [{ supports: (a) => a === 'FROM_OFFICE', vote: () => true }],
    accessControl: [{ path: '/', roles: ['FROM_OFFICE'] }],
    routes: (app) =>
      app.post(
        '/local',
        (r, s, n) => passport.authenticate('local')(r, s, n),
        (_, s) => s.json({}),
      ),
  });
  const { users } = shop;
  passport.use('local', {
    authenticate(r) {
      users.findById(r.body.id).then((u) => this.success(u));
    },
  });
  const [ada, bob] = [await shop.member('ada'), await shop.member('bob')];
  const { status } = await ada.agent.post('/local').send({ id: bob.id });
  expect([status, (await ada.agent.get('/home')).body.name]).toEqual([401, null]);
});
