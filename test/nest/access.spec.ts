import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { All, Controller, Get, Next, Req, Res, Version, VersioningType } from '@nestjs/common';
import { CurrentToken, IsGranted } from 'nestjs-webauthn';
import { verify } from 'nestjs-webauthn/testing';
import { startApp } from '../support/app.js';

function startGuarded(attributes, options = {}) {
  @Controller()
  class Guarded {
    @Get('guarded')
    @IsGranted(...attributes)
    read(@CurrentToken() token) {
      return { token };
    }
  }
  return startApp(options, { controllers: [Guarded] });
}

const outcomeOf = ({ status, body }) => body.errorCode ?? status;

describe('attributes', () => {
  const [OUT, DENIED, STEP_UP] = ['not_authenticated', 'access_denied', 'verification_required'];
  afterEach(() => void jest.restoreAllMocks());

  it.each([
    ['PUBLIC_ACCESS', [200, 200, 200]],
    ['IS_AUTHENTICATED_FULLY', [OUT, 200, 200]],
    ['IS_USER_PRESENT', [OUT, 200, 200]],
    ['IS_USER_VERIFIED', [OUT, STEP_UP, 200]],
    ['IS_RECENTLY_VERIFIED', [OUT, STEP_UP, 200]],
    ['IS_DEVICE_BOUND', [OUT, 200, DENIED]],
    ['ROLE_ADMIN', [OUT, DENIED, 200]],
    ['IS_USER_VERIFIED IS_DEVICE_BOUND', [OUT, STEP_UP, DENIED]],
    ['IS_USER_VERIFIED ROLE_ADMIN', [OUT, DENIED, 200]],
  ])(
    '%s judges a stranger, a key without a PIN, and an admin with a synced passkey',
    async (list, expected) => {
      const app = await startGuarded(list.split(' '));
      const touched = await app.member('bob', { userVerified: false });
      const admin = await app.member('ada', { roles: ['ROLE_ADMIN'], backupEligible: true });
      const agents = [app.browser(), touched.agent, admin.agent];
      const outcomes = [];
      for (const agent of agents) outcomes.push(outcomeOf(await agent.get('/guarded')));
      expect(outcomes).toEqual(expected);
    },
  );

  it('ends a role as soon as it is taken away', async () => {
    const { agent, user } = await (
      await startGuarded(['ROLE_A'])
    ).member('ada', { roles: ['ROLE_A'] });
    await agent.get('/guarded').expect(200);
    user.roles.pop();
    await agent.get('/guarded').expect(403).expect('Cache-Control', 'no-store');
  });

  it('ends IS_RECENTLY_VERIFIED after recentVerificationSeconds, until a step-up', async () => {
    const { agent, authenticator } = await (
      await startApp({ recentVerificationSeconds: 60 })
    ).member('ada');
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    await agent.get('/recent').expect(403);
    await agent.get('/verified').expect(200);
    await verify(agent, authenticator, { resultPath: '/verify' });
    await agent.get('/recent').expect(200);
  });

  it('adds up @IsGranted on a class, its parent and its method', async () => {
    @IsGranted('ROLE_A')
    class Parent {}
    @Controller('stacked')
    @IsGranted('ROLE_B')
    class Stacked extends Parent {
      @Get('plain') plain() {}
      @Get('more') @IsGranted('ROLE_C') more() {}
    }
    const { agent, user } = await (await startApp({}, { controllers: [Stacked] })).member('ada');
    for (const [held, plain, more] of [
      ['AC', 403, 403],
      ['BC', 403, 403],
      ['AB', 200, 403],
      ['ABC', 200, 200],
    ] as const) {
      user.roles = [...held].map((letter) => `ROLE_${letter}`);
      await agent.get('/stacked/plain').expect(plain);
      await agent.get('/stacked/more').expect(more);
    }
  });

  it('lets any one voter grant, and only by answering true', async () => {
    const supports = (attribute) => attribute === 'OWNS';
    class Owner {
      supports = supports;
      vote = async (_, { request, user, token }) => !!token && request.query.owner === user.name;
    }
    const voters = [
      { supports, vote: () => 'yes' },
      { supports: () => false, vote: () => true },
      Owner,
    ];
    const app = await startGuarded(['OWNS'], { voters });
    const { agent } = await app.member('ada');
    await agent.get('/guarded?owner=ada').expect(200);
    await agent.get('/guarded?owner=bob').expect(403);
    await app.browser().get('/guarded?owner=ada').expect(401);
  });

  it('gives @CurrentToken the facts of the passkey, or null', async () => {
    const app = await startGuarded(['PUBLIC_ACCESS']);
    const { agent, user } = await app.member('ada');
    await app.browser().get('/guarded').expect({ token: null });
    expect((await agent.get('/guarded')).body.token).toMatchObject({
      userId: user.id,
      userVerified: true,
      deviceBound: true,
    });
  });
});

describe('accessControl', () => {
  // It takes every spelling, so nothing but a rule can turn a request away.
  @Controller()
  class Everything {
    @All('{*rest}') answer(@Req() { path }, @Res() response, @Next() next) {
      if (path.startsWith('/register')) next();
      else response.end();
    }
  }
  const roles = ['ROLE_ADMIN'];
  const start = (accessControl, configure?) =>
    startApp({ accessControl }, { controllers: [Everything], configure });
  async function expectStatuses(app, expected) {
    const found = {};
    for (const path of Object.keys(expected)) found[path] = (await app.browser().get(path)).status;
    expect(found).toEqual(expected);
  }

  it('matches whole segments, and admits who holds the roles', async () => {
    const app = await start([{ path: '/admin', roles }]);
    await expectStatuses(app, {
      '/admin': 401,
      '/admin/a/b': 401,
      '/administrator': 200,
      '/a/admin': 200,
    });
    await (await app.member('bob')).agent.get('/admin').expect(403);
    await (await app.member('ada', { roles })).agent.get('/admin').expect(200);
  });

  it('matches a RegExp every time, whatever its flags', async () => {
    const app = await start([{ path: /^\/teams\/\d+\/pay$/g, roles }]);
    await expectStatuses(app, {
      '/teams/1/pay': 401,
      '/teams/2/pay': 401,
      '/TEAMS/2/pay/': 401,
      '/teams/a/pay': 200,
    });
  });

  it('lets the first match decide', async () => {
    const app = await start([
      { path: '/admin/help', roles: ['PUBLIC_ACCESS'] },
      { path: '/admin', roles },
      { path: '/admin/late' },
    ]);
    await expectStatuses(app, {
      '/admin/help': 200,
      '/admin/late': 401,
      '/admin/help%2F..%2Fpay': 401,
    });
  });

  it('keeps to its methods, with HEAD under GET', async () => {
    const agent = (await start([{ path: '/notes', methods: ['GET', 'DELETE'], roles }])).browser();
    for (const method of ['get', 'head', 'delete']) await agent[method]('/notes').expect(401);
    await agent.put('/notes').expect(200);
  });

  it.each([
    [true, 200],
    [false, 'https_required'],
  ])(
    'requires https, and with "trust proxy" %s a forwarded request gets %s',
    async (trust, expected) => {
      const app = await start([{ path: '/pay', requiresChannel: 'https' }], (nest) =>
        nest.set('trust proxy', trust),
      );
      await app.browser().get('/pay').expect(403);
      expect(outcomeOf(await app.browser().get('/pay').set('X-Forwarded-Proto', 'https'))).toBe(
        expected,
      );
    },
  );

  it.each([
    '/ADMIN/Pay',
    '/admin/pay/',
    '//admin/pay',
    '/admin//pay',
    '/%61dmin/pay',
    '/admin%2Fpay',
    '/admin/pay?a=/b',
    '/admin/pay;a',
  ])('is not slipped past by %s', async (path) => {
    await expectStatuses(await start([{ path: '/admin/pay', roles }]), { [path]: 401 });
  });

  it.each(['/admin', '/api/admin'])('applies the rule %s under a global prefix', async (path) => {
    const app = await start([{ path, roles }], (nest) => nest.setGlobalPrefix('api'));
    await expectStatuses(app, {
      '/api/admin': 401,
      '/API/Admin/': 401,
      '/api//admin': 401,
      '/api/open': 200,
    });
  });

  it.each(['/admin', '/v1/admin', '/api/admin', '/api/v1/admin'])(
    'applies the rule %s under a prefix and a version',
    async (path) => {
      const app = await start([{ path, roles }], (nest) =>
        nest
          .setGlobalPrefix('api')
          .enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
      );
      await expectStatuses(app, { '/api/v1/admin': 401, '/api/v1/open': 200 });
    },
  );

  it('knows the versions of a controller and of a method', async () => {
    @Controller({ path: 'admin', version: ['2', 'beta'] })
    class Versioned {
      @Get() list() {}
      @Get('new') @Version('3') latest() {}
    }
    const configure = (nest) => nest.enableVersioning({ type: VersioningType.URI });
    const app = await startApp(
      { accessControl: [{ path: '/admin', roles }] },
      { controllers: [Versioned], configure },
    );
    await expectStatuses(app, { '/v2/admin': 401, '/vbeta/admin': 401, '/v3/admin/new': 401 });
  });

  it('does not take a path that starts with "v" for a version', async () => {
    const app = await start([{ path: '/help' }, { path: '/vault', roles }], (nest) =>
      nest.enableVersioning({ type: VersioningType.URI }),
    );
    await expectStatuses(app, { '/help': 200, '/vault/help': 401 });
  });

  it('does not take the start of an excluded route for a prefix parameter', async () => {
    @Controller()
    class Vault {
      @Get('vault/help') help() {}
    }
    const app = await startApp(
      { accessControl: [{ path: '/help' }, { path: '/vault', roles }] },
      {
        controllers: [Vault],
        configure: (nest) => nest.setGlobalPrefix(':tenant', { exclude: ['vault/help'] }),
      },
    );
    await expectStatuses(app, { '/vault/help': 401 });
  });
});
