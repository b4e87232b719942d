import { describe, expect, it } from '@jest/globals';
import { JwtService } from '@nestjs/jwt';
import { EnrollmentLinkUserEntityGuesser, ownPasskeys } from 'nestjs-webauthn';
import { addPasskey, logIn } from 'nestjs-webauthn/testing';
import { AccessTokens } from '../../examples/jwt-api/src/access-tokens.js';
import { skipSeconds } from '../safety/steps.js';
import { device, startApp } from '../support/app.js';
import { importExample } from './pages.js';

describe("the manual's recovery by e-mail", () => {
  async function start(deliver = async () => {}) {
    const { Accounts, RecoveryController } = await importExample(
      'recovery.md',
      'Self-service by e-mail',
    );
    const outbox = [];
    const accounts = {
      async findByVerifiedEmail(email) {
        const user = await site.users.findByName(email.toLowerCase());
        return user && { id: user.id, email: user.name };
      },
      mail: (to, text) => (outbox.push({ to, text }), deliver()),
    };
    const byLink = {
      optionsPath: '/enrol/options',
      resultPath: '/enrol',
      userEntityGuesser: EnrollmentLinkUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
    };
    const site = await startApp(
      { enrollmentLinks: { url: '/recover' }, controllers: { creation: { byLink } } },
      { controllers: [RecoveryController], providers: [{ provide: Accounts, useValue: accounts }] },
    );
    const { user } = await site.member('ada@example.com');
    // The stores are in memory, so the work is over before the reply has crossed the socket.
    const ask = async (email) =>
      (await site.browser().post('/recovery').send({ email }).expect(202)).text;
    return { ...site, user, outbox, ask };
  }

  it('mails a link to the stored address, with which a new device gets in', async () => {
    const { ask, outbox, browser } = await start();
    await ask('ADA@example.com');
    expect(outbox.map(({ to }) => to)).toEqual(['ada@example.com']);
    const [agent, phone, token] = [browser(), device(), outbox[0].text.split('#token=')[1]];
    await addPasskey(agent, phone, { resultPath: '/enrol', token });
    await logIn(agent, phone);
    expect((await agent.get('/me').expect(200)).body.user.name).toBe('ada@example.com');
  });

  it.each([
    ['hangs', () => new Promise(() => {})],
    ['fails', () => Promise.reject(new Error('no mail today'))],
  ])('gives known and unknown names one reply, also while the mailer %s', async (_, deliver) => {
    const { ask, outbox } = await start(deliver);
    const known = await ask('ada@example.com');
    for (const email of ['eve@example.com', ['ada@example.com'], undefined])
      expect(await ask(email)).toBe(known);
    expect(outbox).toHaveLength(1);
  });

  it('sends an account three links an hour, however its address is spelt', async () => {
    const { ask, outbox, member } = await start();
    await member('bob@example.com');
    const replies = new Set();
    for (const name of ['ada', 'Ada', 'aDa', 'adA', 'ADA', 'bob'])
      replies.add(await ask(`${name}@example.com`));
    expect(outbox.map(({ to }) => to.slice(0, 3))).toEqual(['ada', 'ada', 'ada', 'bob']);
    expect(replies.size).toBe(1);
    skipSeconds(3601);
    await ask('ada@example.com');
    expect(outbox).toHaveLength(5);
  });

  it('sends nothing for an account that an admin has locked', async () => {
    const { ask, outbox, service, user } = await start();
    const [{ key }] = await service.listCredentials(user.id);
    await service.disableCredential(user.id, key, { allowLastRemoval: true });
    await ask('ada@example.com');
    expect(outbox).toEqual([]);
  });
});

describe("the manual's React Native client", () => {
  const fingerprint = Buffer.alloc(32, 7);
  const relyingParty = {
    id: 'example.com',
    name: 'Example',
    origins: ['https://www.example.com'],
    androidApps: [
      {
        packageName: 'com.example.app',
        fingerprints: [fingerprint.toString('hex').match(/../g).join(':')],
      },
    ],
    iosApps: ['TEAMID1234.com.example.app'],
  };
  const android = (hash) => `android:apk-key-hash:${hash.toString('base64url')}`;

  async function start(origin) {
    const { createApi } = await importExample('tenants.md', 'A React Native client');
    const tokens = new AccessTokens(new JwtService({ secret: 'a test' }));
    const { app } = await startApp(
      {
        relyingParty,
        firewall: {
          stateless: true,
          registration: { enabled: true },
          successHandler: tokens,
          tokenResolver: tokens,
        },
        controllers: ownPasskeys({ stepUpHandler: tokens }),
      },
      { session: false },
    );
    const [url, phone, spare] = [await app.getUrl(), device({ origin }), device({ origin })];
    const unused = [phone, spare];
    const prompts = {
      create: async (options) => unused.shift().create(options),
      get: async (options) => phone.get(options),
    };
    return () => createApi(url, prompts);
  }

  it.each([android(fingerprint), 'https://example.com'])(
    'signs up, logs in and steps up as %s',
    async (origin) => {
      const launch = await start(origin);
      await launch().signUp('ada');
      const api = launch();
      await expect(api.call('GET', '/me')).rejects.toMatchObject({ code: 'not_authenticated' });
      await api.logIn();
      expect((await api.call('GET', '/me')).user.name).toBe('ada');
      skipSeconds(301);
      expect(await api.call('GET', '/recent')).toEqual({});
      skipSeconds(301);
      await api.addPasskey();
      expect((await api.call('GET', '/passkeys')).credentials).toHaveLength(2);
    },
  );

  it('is refused in an app that was signed with another key', async () => {
    const launch = await start(android(Buffer.alloc(32, 8)));
    await expect(launch().signUp('ada')).rejects.toMatchObject({
      code: expect.stringContaining('origin'),
    });
  });
});
