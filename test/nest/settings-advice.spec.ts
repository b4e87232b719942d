import { describe, expect, it } from '@jest/globals';
import session from 'express-session';
import { createWebauthn, ownPasskeys } from 'nestjs-webauthn/express';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { loadSettings } from '../../examples/portal/src/settings.js';
import { device, startApp } from '../support/app.js';

/** The message that stops the boot, or else what it has warned of. */
function boot(party = {}, options = {}) {
  const lines = [];
  const logger = { debug() {}, log() {}, error() {}, warn: (line) => lines.push(line) };
  const relyingParty = {
    id: 'example.com',
    name: 'Example',
    origins: ['https://example.com'],
    ...party,
  };
  try {
    createWebauthn({ relyingParty, logger, ...options }).close();
    return lines.filter((line) => !line.includes('in memory')).join('\n');
  } catch (error) {
    return error.message;
  }
}
const suggested = (message) => /(?:such as|Write(?: it as)?|use) "([^"]+)"/.exec(message)[1];

describe('the advice for', () => {
  it.each([
    '.example.com',
    'example.com.',
    '*.example.com',
    'Example.com',
    ' example.com\r',
    'https://example.com/a',
    'example.com:443',
    '"example.com"',
    'example.com, example.org',
  ])('the RP ID %j is example.com', (id) => expect(suggested(boot({ id }))).toBe('example.com'));

  it.each([
    ['example.com', 'https://*.example.com', 'allowSubdomains'],
    ['example.com', 'https://example.com:*', 'allowAnyPort'],
    ['example.com', 'http://example.com/login', 'no path'],
    ['example.com', 'https://example.com.', 'no origin'],
    ['example.com', 'https://example.com,https://www.example.com', 'several origins'],
    ['shop.test', 'shop.test', 'no origin'],
    ['localhost', 'localhost:3000', 'no origin'],
    ['localhost', 'http://127.0.0.1:3000', 'localhost:3000'],
    ['localhost', 'http://[::1]:3000', 'localhost:3000'],
  ])('an origin at %s such as %s says "%s", and leads to no second error', (id, origin, words) => {
    const message = boot({ id, origins: [origin] });
    expect(message).toContain(words);
    expect(boot({ id, origins: [suggested(message)] })).toBe('');
  });
});

describe('a setting', () => {
  const stateless = { stateless: true, successHandler: { onSuccess() {} } };

  it.each([
    [{ recentVerificationSeconds: '300' }, 'It is the text "300", not a number'],
    [{ signals: 'false' }, 'It is the text "false", not a boolean'],
    [
      { requestProfiles: { default: { timeout: 60 } } },
      '60 milliseconds. For as many seconds, write 60000',
    ],
    [{ limits: { storeTimeout: 5 } }, '5 milliseconds'],
    [{ recentVerificationSeconds: 300_000 }, 'not milliseconds'],
    [{ providerNames: { yubikey: 'Key' } }, 'no AAGUID'],
    [{ firewall: { registration: { fields: ['email'] } } }, 'Set enabled: true'],
    [{ rateLimit: { seconds: 60_000 } }, 'not milliseconds: write 60'],
    [{ requestProfiles: { Default: {} } }, 'No endpoint uses requestProfiles.Default'],
    [{ creationProfiles: { strict: {} } }, 'name it "default"'],
    [{ firewall: { ...stateless, logout: { path: '/bye' } } }, 'firewall.logout is off'],
    [{ pages: { register: '/join' } }, 'Set firewall.registration.enabled'],
    [{ pages: { passkeys: '/keys' } }, 'controllers.credentials'],
  ])('%j is met with "%s"', (options, words) => expect(boot({}, options)).toContain(words));

  it.each([
    { rateLimit: { seconds: 86_400 } },
    { requestProfiles: { strict: {} }, firewall: { authentication: { profile: 'strict' } } },
    { firewall: { ...stateless, logout: { enabled: true, path: '/bye' } } },
    { pages: { register: false } },
  ])('%j is met with silence', (options) => expect(boot({}, options)).toBe(''));

  it.each(['requestOrigins', 'appOrigins'])('%s with no scheme is refused', (name) => {
    const message = boot({ [name]: ['localhost:5173'] });
    expect(message).toMatch(new RegExp(`${name}".*no scheme`));
    expect(boot({ requestOrigins: [suggested(message)] })).toBe('');
  });

  it.each(['origins', 'appOrigins'])("%s with an app's hash in hex gets the right one", (name) => {
    const hash = Buffer.alloc(32, 0xfb);
    const [hex, right] = (['hex', 'base64url'] as const).map(
      (form) => `android:apk-key-hash:${hash.toString(form)}`,
    );
    expect(boot({ [name]: [hex] })).toContain(`Write "${right}"`);
    expect(boot({ [name]: [right] })).toBe('');
  });

  describe('that lets users enrol a key with which they cannot log in', () => {
    const profile = { userVerification: 'required' };
    const registration = { enabled: true };
    const secondFactor = { enabled: true, profile };
    const controllers = ownPasskeys();

    it.each([
      [
        { authentication: { profile }, registration },
        'firewall.registration, controllers.creation.mine',
      ],
      [{ authentication: { enabled: false }, secondFactor }, 'controllers.creation.mine'],
    ])('is named with %j, and its mend ends the warning', (firewall, endpoints) => {
      expect(boot({}, { firewall, controllers })).toContain(`enrolment at ${endpoints} does not`);
      expect(boot({}, { firewall, controllers, creationProfiles: { default: profile } })).toBe('');
    });

    it.each([
      [{ secondFactor }, {}],
      [{ authentication: { enabled: false } }, {}],
      [{ authentication: { profile } }, { conditionalCreate: 'always' }],
    ])('is not seen in %j with the creation profile %j', (firewall, creation) => {
      expect(boot({}, { firewall, controllers, creationProfiles: { default: creation } })).toBe('');
    });

    it('is not advised into a second error by a silent upgrade', () => {
      const creationProfiles = { default: { conditionalCreate: true } };
      const firewall = { authentication: { profile } };
      expect(boot({}, { firewall, controllers, creationProfiles })).toContain('of its own');
    });
  });

  it('that secures another RP ID is named', () => {
    expect(boot({ securedRpIds: ['https://example.com'] })).toContain('securedRpIds does nothing');
  });

  it.each(['0102030405060708090A0B0C0D0E0F10', '{01020304-0506-0708-090a-0b0c0d0e0f10}'])(
    'names a provider by the key %s',
    async (key) => {
      const app = await startApp({ providerNames: { [key]: 'Ours' } });
      const { user } = await app.member('ada', { aaguid: '01020304-0506-0708-090a-0b0c0d0e0f10' });
      expect((await app.service.listCredentials(user.id))[0].provider).toBe('Ours');
    },
  );

  it('of the portal is read without its blanks, or refused by name', () => {
    expect(
      ['1 ', '1\r', 'loopback, 10.0.0.0/8\r'].map(
        (TRUST_PROXY) => loadSettings({ TRUST_PROXY }).trustProxy,
      ),
    ).toEqual([1, 1, 'loopback, 10.0.0.0/8']);
    expect(() => loadSettings({ TRUST_PROXY: 'yes' })).toThrow('TRUST_PROXY');
    for (const gap of [',', ' '])
      expect(() => loadSettings({ ORIGIN: `https://a.example${gap}https://b.example` })).toThrow(
        'ORIGIN must be one',
      );
  });
});

it.each([
  [{}, undefined, [/localhost.*X-Forwarded-Proto/]],
  [{ 'X-Forwarded-Proto': 'https' }, undefined, [/trust proxy/]],
  [{ 'X-Forwarded-Proto': 'https' }, true, []],
])(
  'a secure session cookie, asked for with %j and proxy: %s, is named in the log once if it is not sent',
  async (headers, proxy, lines) => {
    const sessions = session({
      secret: 'a test',
      resave: false,
      saveUninitialized: false,
      proxy,
      cookie: { secure: true },
    });
    const app = await startApp(
      {},
      { session: false, configure: (nest) => nest.use(sessions, passport.session()) },
    );
    for (const username of ['ada', 'bob'])
      expect((await signUp(app.browser(), device(), { username, headers })).status).toBe(201);
    expect(app.log.filter((line) => line.includes('will not last'))).toEqual(
      lines.map((line) => expect.stringMatching(line)),
    );
  },
);

it.each(['true', 'false'])(
  'a session cookie whose secure is the text %j is named in the log',
  async (secure) => {
    const cookie = { secure };
    const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false, cookie });
    const app = await startApp(
      {},
      { session: false, configure: (nest) => nest.use(sessions, passport.session()) },
    );
    await signUp(app.browser(), device(), { username: 'ada' });
    expect(app.log.join()).toMatch(new RegExp(`will not last.*the text "${secure}"`));
  },
);
