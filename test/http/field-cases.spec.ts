import { describe, expect, it, jest } from '@jest/globals';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import {
  OK,
  answerAt,
  authenticatorDataOf,
  optionsAt,
  outcomeOf,
  signAgain,
  submit,
} from '../support/answers.js';
import { ORIGIN, device, relyingParty, startApp } from '../support/app.js';

const padded = (text) => Buffer.from(text, 'base64url').toString('base64');
const unpadded = (text) => padded(text).replaceAll('=', '');
const paddedUrl = (text) => padded(text).replaceAll('+', '-').replaceAll('/', '_');
/** An ID that differs between the alphabets, and needs padding. */
const idOf = (n: number) => Buffer.alloc(32, 0xfb).fill(n, 31).toString('base64url');

function recode(json, encode) {
  const fields = Object.entries(json.response).map(([name, value]) => [
    name,
    typeof value === 'string' ? encode(value) : value,
  ]);
  return {
    ...json,
    id: encode(json.id),
    rawId: encode(json.rawId),
    response: Object.fromEntries(fields),
  };
}

function asWebauthnHelper(json) {
  const { rawId, type, response } = recode(json, padded);
  return { id: json.id, rawId, type, response: { ...response, transports: undefined } };
}

describe('what real clients send', () => {
  it.each([
    [
      'rawId in padded base64 beside an id in base64url',
      (json) => ({ ...json, rawId: padded(json.rawId) }),
      {},
    ],
    ['padded base64 in every field', (json) => recode(json, padded), {}],
    ['unpadded base64 in every field', (json) => recode(json, unpadded), {}],
    ['padded base64url in every field', (json) => recode(json, paddedUrl), {}],
    ['the JSON of @web-auth/webauthn-helper', asWebauthnHelper, {}],
    [
      'extra members in the client data',
      null,
      { clientData: { androidPackageName: 'org.example', extra: { a: 1 } } },
    ],
    ['a byte-order mark', null, { clientDataJSON: (json) => `\uFEFF${json}` }],
    ['tokenBinding "unused"', null, { clientData: { tokenBinding: 'unused' } }],
    [
      'a token binding that the app does not ask about',
      null,
      { clientData: { tokenBinding: { status: 'present', id: 'AAAA' } } },
    ],
    [
      'unrequested browser extension outputs',
      null,
      { clientExtensionResults: { appid: false, novel: [1] } },
    ],
    [
      'unrequested authenticator extension outputs',
      null,
      { authenticatorExtensions: { credProtect: 2 } },
    ],
  ])('signs up, enrols and logs in with %s', async (_, change, overrides) => {
    const app = await startApp();
    const [agent, first, second] = [app.browser(), device(), device()];
    const run = async (authenticator, path, body, n) => {
      const json = await answerAt(agent, authenticator, path, body, {
        ...overrides,
        credentialId: idOf(n),
      });
      const reply = await submit(agent, path, change?.(json) ?? json).expect(201);
      expect(reply.body).toMatchObject(OK);
    };
    await run(first, '/register', { username: 'ada' }, 1);
    await run(second, '/devices/add', undefined, 2);
    await run(first, '/login', { username: 'ada' }, 1);
    await run(second, '/login', undefined, 2);
    const { allowCredentials } = await optionsAt(agent, '/login', { username: 'ada' });
    expect(allowCredentials.map(({ id }) => id)).toEqual([idOf(1), idOf(2)]);
  });

  it('makes user handles that plain atob can read', async () => {
    const agent = (await startApp()).browser();
    for (let i = 0; i < 20; i++) {
      const { user } = await optionsAt(agent, '/register', { username: 'ada' });
      expect(Buffer.from(atob(user.id), 'latin1').toString('base64url')).toBe(user.id);
    }
  });

  it.each(['', null, undefined])(
    'reads the userHandle %p as none, which needs a username',
    async (userHandle) => {
      const { agent, authenticator } = await (await startApp()).member('ada');
      const attempt = async (body) => {
        const json = await answerAt(agent, authenticator, '/login', body);
        return outcomeOf(
          await agent.post('/login').send({ ...json, response: { ...json.response, userHandle } }),
        );
      };
      expect(await attempt({ username: 'ada' })).toBe('201');
      expect(await attempt({})).toBe('401 user_handle_missing');
    },
  );

  it.each([
    [null, []],
    [undefined, []],
    [
      ['cable', 'usb', 'carrier-pigeon'],
      ['cable', 'usb', 'carrier-pigeon'],
    ],
  ])('offers the transports %j again as %j', async (sent, offered) => {
    const agent = (await startApp()).browser();
    const json = await answerAt(agent, device(), '/register', { username: 'ada' });
    json.response.transports = sent;
    await agent.post('/register').send(json).expect(201);
    const { allowCredentials } = await optionsAt(agent, '/login', { username: 'ada' });
    expect(allowCredentials[0].transports).toEqual(offered);
  });

  it('accepts attested data inside an assertion', async () => {
    const [agent, key] = [(await startApp()).browser(), device({ counter: 'zero' })];
    const created = await answerAt(agent, key, '/register', { username: 'ada' });
    await agent.post('/register').send(created).expect(201);
    const json = await answerAt(agent, key, '/login');
    json.response.authenticatorData = authenticatorDataOf(created).toString('base64url');
    signAgain(json, key.credentials[0].privateKey);
    await agent.post('/login').send(json).expect(201);
  });

  it.each(['r', 's'])('verifies an ECDSA signature whose %s is a byte short', async (part) => {
    const { agent, authenticator } = await (await startApp()).member('ada');
    const json = await answerAt(agent, authenticator, '/login');
    const lengthIn = (der) => (part === 'r' ? der[3] : der[5 + der[3]]);
    let signature;
    do signature = signAgain(json, authenticator.credentials[0].privateKey);
    while (lengthIn(signature) > 31);
    await agent.post('/login').send(json).expect(201);
  });

  it('logs in without IS_USER_VERIFIED when preferred verification did not happen', async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    const agent = app.browser();
    await logIn(agent, authenticator, { overrides: { userVerified: false } });
    await agent.get('/me').expect(200);
    await agent.get('/verified').expect(403);
  });

  it.each([
    ['the counter stays 0', { counter: 'zero' }, {}, []],
    [
      "a synced passkey's counter goes back",
      { backupEligible: true },
      { signCount: 1 },
      ['webauthn.counter.anomaly'],
    ],
    [
      'a passkey becomes eligible for backup',
      {},
      { backupEligible: true },
      ['webauthn.backup.changed'],
    ],
    [
      'a passkey stops being eligible for backup',
      { backupEligible: true },
      { backupEligible: false },
      ['webauthn.backup.changed'],
    ],
  ])('logs in when %s', async (_, settings, overrides, expected) => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada', settings);
    const raised: string[] = [];
    for (const name of ['webauthn.counter.anomaly', 'webauthn.backup.changed'] as const) {
      app.service.on(name, () => raised.push(name));
    }
    for (const step of [{}, {}, overrides]) {
      expect(outcomeOf(await logIn(agent, authenticator, { overrides: step }))).toBe('201');
    }
    expect(raised).toEqual(expected);
  });

  it("matches an Android app's origin verbatim", async () => {
    const origin = `android:apk-key-hash:${Buffer.alloc(32, 0xfb).toString('base64url')}`;
    const app = await startApp({ relyingParty: { ...relyingParty, origins: [ORIGIN, origin] } });
    const [agent, phone] = [app.browser(), device({ origin })];
    const run = async (path, overrides = {}) =>
      outcomeOf(
        await submit(
          agent,
          path,
          await answerAt(agent, phone, path, { username: 'ada' }, overrides),
        ),
      );
    expect(await run('/register')).toBe('201');
    expect(await run('/login')).toBe('201');
    expect(await run('/login', { origin: origin.replace('v7', 'V7') })).toBe('401 origin_mismatch');
  });
});

describe('ceremonies and deployment', () => {
  it('keeps the ceremonies of two tabs valid, when they ask at once', async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada', { counter: 'zero' });
    const agent = app.browser();
    const answers = await Promise.all(
      [{}, { username: 'ada' }].map((body) => answerAt(agent, authenticator, '/login', body)),
    );
    for (const json of answers.reverse()) await agent.post('/login').send(json).expect(201);
  });

  it('gives a prompt that outlived its challenge a code of its own', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada');
    const json = await answerAt(agent, authenticator, '/login');
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 300_001);
    const late = await Promise.resolve(agent.post('/login').send(json)).finally(() =>
      clock.mockRestore(),
    );
    expect(outcomeOf(late)).toBe('401 ceremony_expired');
    expect(outcomeOf(await logIn(agent, authenticator))).toBe('201');
  });

  it.each([
    ['the Origin header', {}, '403 origin_refused'],
    ['the client data', { Origin: ORIGIN }, '401 origin_mismatch'],
  ])(
    'logs the expected origin and the one in %s, and tells the client neither',
    async (_, headers, outcome) => {
      const app = await startApp();
      const proxied = 'https://localhost:8443';
      const response = await signUp(app.browser(), device({ origin: proxied }), {
        username: 'ada',
        headers,
      });
      expect(outcomeOf(response)).toBe(outcome);
      expect(app.log.join('\n')).toContain(`Expected origin ${ORIGIN}, received "${proxied}"`);
      // A signal names the RP ID, which is public. An origin would have a scheme or a port.
      expect(response.text).not.toMatch(/\/\/localhost|localhost:/);
    },
  );

  it('refuses a deactivated user who still has a passkey', async () => {
    const app = await startApp();
    const { authenticator, user } = await app.member('ada');
    const agent = app.browser();
    const named = await answerAt(agent, authenticator, '/login', { username: 'ada' });
    await app.users.remove(user);
    expect(outcomeOf(await agent.post('/login').send(named))).toBe('401 account_unavailable');
    expect(outcomeOf(await logIn(agent, authenticator))).toBe('401 account_unavailable');
    await agent.get('/me').expect(401);
  });
});
