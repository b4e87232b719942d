import { describe, expect, it } from '@jest/globals';
import {
  Controller,
  Get,
  Injectable,
  Scope,
  NotFoundException,
  Post,
  Req,
  Sse,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { CurrentUserEntityGuesser, IsGranted, RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { signUp, verify } from 'nestjs-webauthn/testing';
import { of, tap } from 'rxjs';
import { device, startApp } from '../support/app.js';
import {
  RECENT,
  accessControl,
  bearer,
  jwt,
  stateless,
  stringifyingUsers,
  useJwt,
} from './jwt-guards.js';

const FULLY = 'IS_AUTHENTICATED_FULLY';
const adminsOnly = {
  canActivate: (c) => !!c.switchToHttp().getRequest().user?.roles?.includes('ROLE_ADMIN'),
};
const join = async (app, username, roles = []) => {
  const token = (await signUp(app.browser(), device(), { username })).body.jwt;
  const user = await app.users.findByName(username);
  user.roles.push(...roles);
  return { token, id: user.id, password: jwt.sign({ sub: user.id }) };
};
const ask = async (app, path, headers, method = 'post') => {
  const r = await app.browser()[method](path).set(headers);
  return `${r.status} ${r.body.as ?? ''}`.trim();
};
const asCookie = (t) => ({ Cookie: `jwt=${t}` });
const revoke = async (app, id) =>
  app.service.disableCredential(id, (await app.service.listCredentials(id))[0].key, {
    allowLastRemoval: true,
  });
const globally =
  (type, ...guards) =>
  (nest) =>
    nest.useGlobalGuards(
      ...guards.map((g) => ({ canActivate: (c) => c.getClass() !== type || g.canActivate(c) })),
    );

describe('two logins in one request are refused', () => {
  it.each(['global', 'method'])(
    "where our guard follows the app's %s ones, after a rule",
    async (where) => {
      @Controller()
      class G {
        @Post('by-rule') @IsGranted(FULLY) go(@Req() { user }) {
          return { as: user.name };
        }
      }
      @Controller()
      class M {
        @Post('by-rule') @IsGranted(FULLY) @UseGuards(AuthGuard('jwt'), adminsOnly) go(
          @Req() { user },
        ) {
          return { as: user.name };
        }
      }
      const app = await startApp(
        { accessControl, firewall: stateless },
        {
          session: false,
          ...(where === 'global'
            ? { controllers: [G], configure: globally(G, new (AuthGuard('jwt'))(), adminsOnly) }
            : { controllers: [M] }),
        },
      );
      useJwt(({ sub }) => app.users.findById(sub));
      const [boss, eve] = [await join(app, 'boss', ['ROLE_ADMIN']), await join(app, 'eve')];
      expect([
        await ask(app, '/by-rule', bearer(boss.password)),
        await ask(app, '/by-rule', bearer(eve.token)),
        await ask(app, '/by-rule', { ...asCookie(boss.password), ...bearer(eve.token) }),
      ]).toEqual(['403', '403', '401']);
    },
  );

  it('where a revoked token has given the role', async () => {
    @Controller()
    @UseGuards(AuthGuard('jwt'), adminsOnly)
    class Routes {
      @Post('wipe') @IsGranted(FULLY) go(@Req() { user }) {
        return { as: user.name };
      }
    }
    const app = await startApp({ firewall: stateless }, { session: false, controllers: [Routes] });
    useJwt(({ sub }) => app.users.findById(sub));
    const [boss, eve] = [await join(app, 'boss', ['ROLE_ADMIN']), await join(app, 'eve')];
    await revoke(app, boss.id);
    expect([
      await ask(app, '/wipe', bearer(boss.token)),
      await ask(app, '/wipe', asCookie(boss.token)),
      await ask(app, '/wipe', bearer(eve.token)),
      await ask(app, '/wipe', { ...asCookie(boss.token), ...bearer(eve.token) }),
    ]).toEqual(['401', '401', '403', '401']);
  });

  it('where one has the role of a rule, and the other the proof at an endpoint', async () => {
    const guards = [AuthGuard('jwt')];
    const app = await startApp(
      {
        accessControl: [{ path: '/admin', roles: ['ROLE_ADMIN'] }],
        enrollmentLinks: { url: '/recover' },
        controllers: {
          request: {
            stepUp: {
              optionsPath: '/verify/options',
              resultPath: '/verify',
              userEntityGuesser: CurrentUserEntityGuesser,
              access: [FULLY],
              guards,
            },
          },
          links: {
            byAdmin: {
              path: '/admin/users/:user_id/links',
              userEntityGuesser: RouteParamUserEntityGuesser,
              access: [RECENT],
              guards,
            },
          },
        },
      },
      {
        configure: (nest) =>
          nest.use('/password', async (q, s) =>
            q.logIn(await app.users.findById(q.query.id), () => s.json({})),
          ),
      },
    );
    useJwt(({ sub }) => app.users.findById(sub));
    const [boss, eve] = [
      await app.member('boss', { roles: ['ROLE_ADMIN'] }),
      await app.member('eve'),
    ];
    const path = `/admin/users/${boss.user.id}/links`;
    const agent = app.browser();
    await agent.post(`/password?id=${boss.user.id}`).expect(200);
    const seen = [
      (await agent.post(path).set(bearer(jwt.sign({ sub: boss.user.id })))).status,
      (await eve.agent.post(path).set(bearer(jwt.sign({ sub: eve.user.id })))).status,
    ];
    agent.set(bearer(jwt.sign({ sub: eve.user.id })));
    await verify(agent, eve.authenticator, { resultPath: '/verify' });
    const r = await agent.post(path);
    expect([...seen, r.status, !!r.body.url]).toEqual([403, 403, 401, false]);
  });

  it.each(['class', 'global'])('before a %s cache can answer', async (where) => {
    const kept = new Map();
    const cache = {
      intercept(c, next) {
        const q = c.switchToHttp().getRequest();
        if (q.method !== 'GET') return next.handle();
        const k = `${q.user?.id} ${q.url}`;
        return kept.has(k) ? of(kept.get(k)) : next.handle().pipe(tap((v) => kept.set(k, v)));
      },
    };
    @Controller()
    class Routes {
      @Get('by-rule') go(@Req() { user }) {
        return { as: user.name };
      }
    }
    if (where === 'class') UseInterceptors(cache)(Routes);
    const app = await startApp(
      { accessControl, firewall: stateless },
      {
        session: false,
        controllers: [Routes],
        configure: (n) => {
          globally(Routes, new (AuthGuard('jwt'))())(n);
          if (where === 'global') n.useGlobalInterceptors(cache);
        },
      },
    );
    useJwt(({ sub }) => app.users.findById(sub));
    const [ada, eve] = [await join(app, 'ada'), await join(app, 'eve')];
    const both = { ...asCookie(ada.password), ...bearer(eve.token) };
    const seen = [];
    for (const h of [both, bearer(ada.token), bearer(ada.password), both])
      seen.push(await ask(app, '/by-rule', h, 'get'));
    expect(seen).toEqual(['401', '200 ada', '403', '401']);
  });
});

describe('with one login', () => {
  it('an SSE handler that throws keeps its status', async () => {
    @Controller()
    class Routes {
      @Sse('events') async go() {
        await new Promise((d) => setTimeout(d, 20));
        throw new NotFoundException();
      }
      @Sse('sync') sync() {
        throw new NotFoundException();
      }
    }
    const app = await startApp(
      { accessControl: [{ path: '/recent', roles: [RECENT] }] },
      { controllers: [Routes] },
    );
    expect([
      (await app.browser().get('/events')).status,
      (await app.browser().get('/sync')).status,
    ]).toEqual([404, 404]);
  });

  it('an endpoint with guards takes claims that describe() makes a false id of', async () => {
    const userProvider = stringifyingUsers();
    const app = await startApp(
      {
        userProvider,
        firewall: stateless,
        controllers: {
          credentials: {
            mine: {
              path: '/keys',
              userEntityGuesser: CurrentUserEntityGuesser,
              access: [FULLY],
              guards: [AuthGuard('jwt')],
            },
          },
        },
      },
      { session: false },
    );
    useJwt(({ sub }) => ({ userId: sub }));
    const ada = (await signUp(app.browser(), device(), { username: 'ada' })).body.jwt;
    expect((await app.browser().get('/keys').set(bearer(ada))).status).toBe(200);
  });

  it('an admin may still stand in for a user by a guard, after a role', async () => {
    const standIn = {
      canActivate: async (context) =>
        !!(context.switchToHttp().getRequest().user = await app.users.findByName('ada')),
    };
    @Controller()
    class Routes {
      @Post('admin') @IsGranted(FULLY) @UseGuards(standIn) go(@Req() { user }) {
        return { as: user.name };
      }
    }
    const app = await startApp(
      { accessControl: [{ path: '/admin', roles: ['ROLE_ADMIN'] }] },
      { controllers: [Routes] },
    );
    await app.member('ada');
    const { agent } = await app.member('boss', { roles: ['ROLE_ADMIN'] });
    expect((await agent.post('/admin')).body).toEqual({ as: 'ada' });
  });
});

it('compares after a request-scoped global guard too', async () => {
  @Controller()
  class Routes {
    @Post('by-rule') go(@Req() { user }) {
      return { as: user.name };
    }
  }
  @Injectable({ scope: Scope.REQUEST })
  class Scoped extends AuthGuard('jwt') {
    canActivate(context) {
      return context.getClass() !== Routes || super.canActivate(context);
    }
  }
  const app = await startApp(
    { accessControl, firewall: stateless },
    {
      session: false,
      controllers: [Routes],
      providers: [{ provide: APP_GUARD, useClass: Scoped, scope: Scope.REQUEST }],
    },
  );
  useJwt(({ sub }) => app.users.findById(sub));
  const [ada, eve] = [await join(app, 'ada'), await join(app, 'eve')];
  expect([
    await ask(app, '/by-rule', bearer(ada.token)),
    await ask(app, '/by-rule', { ...asCookie(ada.password), ...bearer(eve.token) }),
  ]).toEqual(['201 ada', '401']);
});
