import { afterEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, Injectable, Module } from '@nestjs/common';
import {
  CurrentUserEntityGuesser,
  IsGranted,
  MemoryStore,
  MemoryUserProvider,
  RouteParamUserEntityGuesser,
  WebauthnModule,
} from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { device, relyingParty, startApp, startNest } from '../support/app.js';

const firewall = { registration: { enabled: true } };
const site = (id, origin, more = {}) => ({
  relyingParty: { id, name: 'Example', origins: [origin], ...more },
});
const creation = (changes) => ({
  controllers: {
    creation: {
      add: {
        optionsPath: '/add/options',
        resultPath: '/add',
        userEntityGuesser: CurrentUserEntityGuesser,
        access: ['IS_AUTHENTICATED_FULLY'],
        ...changes,
      },
    },
  },
});
const boot = async (options) =>
  startNest({ imports: [WebauthnModule.forRoot({ relyingParty, ...options })] });
const bootAsync = async (options) => startNest({ imports: [WebauthnModule.forRootAsync(options)] });

async function expectMistake(starting, key, mend) {
  await expect(starting).rejects.toMatchObject({ code: 'configuration_invalid' });
  await expect(starting).rejects.toThrow(`"${key}"`);
  await expect(starting).rejects.toThrow(mend);
}

describe('a mistake in the configuration', () => {
  const ADD = 'controllers.creation.add';
  const byParam = { userEntityGuesser: RouteParamUserEntityGuesser };
  const readOnly = { findById() {}, findByName() {}, describe() {} };

  it.each([
    ['an unknown key', { fireWall: {} }, 'fireWall', 'firewall'],
    ['an unknown nested key', creation({ acess: [] }), `${ADD}.acess`, 'access'],
    ['no relying party', { relyingParty: undefined }, 'relyingParty', 'required'],
    [
      'an unknown profile',
      creation({ profile: 'staf' }),
      `${ADD}.profile`,
      'Add it to creationProfiles',
    ],
    [
      'a creation preset at a login',
      { firewall: { authentication: { profile: 'passkey' } } },
      'firewall.authentication.profile',
      'Add it to requestProfiles',
    ],
    [
      'an unknown preset',
      { creationProfiles: { staff: { preset: 'key' } } },
      'creationProfiles.staff.preset',
      'securityKey',
    ],
    [
      'an unknown attribute',
      creation({ access: ['IS_VERIFIED'] }),
      `${ADD}.access`,
      'IS_USER_VERIFIED',
    ],
    [
      'an unknown attribute in a rule',
      { accessControl: [{ path: '/a', roles: ['ADMIN'] }] },
      'accessControl[0].roles',
      'Add a voter',
    ],
    [
      "a parameter in Symfony's braces",
      { accessControl: [{ path: '/orgs/{org}/billing' }] },
      'accessControl[0].path',
      'RegExp',
    ],
    [
      'a wildcard in a prefix',
      { accessControl: [{ path: '/admin/*' }] },
      'accessControl[0].path',
      'RegExp',
    ],
    [
      'an origin outside the RP ID',
      site('example.com', 'https://notexample.com'),
      'relyingParty.origins',
      'relatedOrigins',
    ],
    [
      'a URL as RP ID',
      site('https://example.com', 'https://example.com'),
      'relyingParty.id',
      '"example.com"',
    ],
    [
      'an IPv4 address as RP ID',
      site('127.0.0.1', 'https://127.0.0.1'),
      'relyingParty.id',
      'Use a domain',
    ],
    ['an IPv6 address as RP ID', site('[::1]', 'https://[::1]'), 'relyingParty.id', 'Use a domain'],
    [
      'http off localhost',
      site('example.com', 'http://example.com'),
      'relyingParty.origins',
      'securedRpIds',
    ],
    [
      'two routes on one path',
      creation({ resultPath: '/Login/' }),
      ADD,
      'firewall.authentication. Give one of them another path',
    ],
    ['no :user_id in the options path', creation(byParam), `${ADD}.optionsPath`, ':user_id'],
    [
      'no :user_id in the result path',
      creation({ ...byParam, optionsPath: '/:user_id/options' }),
      `${ADD}.resultPath`,
      ':user_id',
    ],
    ['neither access nor guards', creation({ access: undefined }), ADD, 'PUBLIC_ACCESS'],
    [
      'an empty list of guards alone',
      creation({ access: undefined, guards: [] }),
      ADD,
      'PUBLIC_ACCESS',
    ],
    ['an empty access list', creation({ access: [] }), `${ADD}.access`, 'at least one'],
    ['a guard that is no guard', creation({ guards: [{}] }), `${ADD}.guards[0]`, 'canActivate'],
    [
      'Express middleware as a guard',
      creation({ access: undefined, guards: [() => true] }),
      `${ADD}.guards[0]`,
      'canActivate',
    ],
    [
      'a slot without its method',
      creation({ successHandler: {} }),
      `${ADD}.successHandler`,
      'onSuccess()',
    ],
    [
      'a factory with an unknown dependency',
      { store: { inject: ['DB'], useFactory: () => new MemoryStore() } },
      'store',
      'imports',
    ],
    ['sign-up without create()', { firewall, userProvider: readOnly }, 'userProvider', 'create()'],
  ])('stops the boot, naming the key and the mend: %s', async (_, options, key, mend) => {
    await expectMistake(boot(options), key, mend);
  });

  it('is found in @IsGranted too', async () => {
    @Controller()
    class Payroll {
      @Get() @IsGranted('IS_VERIFIED') read() {}
    }
    await expectMistake(
      startApp({}, { controllers: [Payroll] }),
      '@IsGranted() in Payroll',
      'IS_USER_VERIFIED',
    );
  });

  it('is not seen in http for an RP ID in securedRpIds', async () => {
    const app = await boot(site('dev.test', 'http://dev.test', { securedRpIds: ['dev.test'] }));
    expect((await app.browser().post('/login/options')).body.rpId).toBe('dev.test');
  });
});

describe('the memory default', () => {
  const { NODE_ENV } = process.env;
  afterEach(() => void (process.env.NODE_ENV = NODE_ENV));

  it('gives the smallest app sign-up and login, with a warning', async () => {
    const [app, key] = [await boot({ firewall }), device()];
    expect((await signUp(app.browser(), key, { username: 'ada' })).status).toBe(201);
    expect((await logIn(app.browser(), key)).status).toBe(201);
    expect(app.log.join('\n')).toMatch(/Passkeys are kept in memory.*\nUsers are kept in memory/);
  });

  it('mounts no sign-up unless it is enabled', async () => {
    await (
      await boot({})
    )
      .browser()
      .post('/register/options')
      .send({ username: 'ada' })
      .expect(404);
  });

  it.each([
    ['store', { userProvider: MemoryUserProvider }, 'MemoryStore'],
    ['userProvider', { store: MemoryStore }, 'MemoryUserProvider'],
  ])('stops a production boot without a %s', async (key, options, mend) => {
    process.env.NODE_ENV = 'production';
    await expectMistake(boot(options), key, mend);
  });

  it('is allowed in production, with no warning, when chosen by name', async () => {
    process.env.NODE_ENV = 'production';
    const app = await boot({ firewall, store: MemoryStore, userProvider: MemoryUserProvider });
    expect((await signUp(app.browser(), device(), { username: 'ada' })).status).toBe(201);
    expect(app.log.join()).not.toContain('in memory');
  });
});

describe('forRootAsync', () => {
  @Injectable()
  class Config {
    name = 'From config';
  }
  @Injectable()
  class Settings {
    constructor(private readonly config: Config) {}
    async createWebauthnOptions() {
      return { relyingParty: { ...relyingParty, name: this.config.name }, store: MemoryStore };
    }
  }
  @Module({ providers: [Config, Settings], exports: [Config, Settings] })
  class ConfigModule {}

  it.each([
    [
      'useFactory',
      { inject: [Config], useFactory: (config) => new Settings(config).createWebauthnOptions() },
    ],
    ['useClass', { useClass: Settings }],
    ['useExisting', { useExisting: Settings }],
  ])('takes its settings from %s, and its routes from beside it', async (_, source) => {
    const app = await bootAsync({ imports: [ConfigModule], firewall, ...source });
    const options = await app.browser().post('/register/options').send({ username: 'ada' });
    expect(options.body.rp.name).toBe('From config');
    expect((await signUp(app.browser(), device(), { username: 'ada' })).status).toBe(201);
  });

  it.each([
    ['no source', {}, 'useFactory', 'exactly one'],
    ['two sources', { useClass: Settings, useExisting: Settings }, 'useFactory', 'exactly one'],
    [
      'routes from the factory',
      { useFactory: () => ({ relyingParty, firewall }) },
      'firewall',
      'beside useFactory',
    ],
    [
      'an unknown key from the factory',
      { useFactory: () => ({ relyingParty, stor: 1 }) },
      'stor',
      'store',
    ],
  ])('refuses %s', async (_, options, key, mend) => {
    await expectMistake(bootAsync(options), key, mend);
  });

  it('keeps fixed access rules that the factory leaves undefined', async () => {
    const app = await bootAsync({
      accessControl: [{ path: '/login', roles: ['ROLE_ADMIN'] }],
      useFactory: () => ({ relyingParty, accessControl: undefined }),
    });
    await app.browser().post('/login/options').expect(401);
  });
});
