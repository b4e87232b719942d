import { describe, expect, it, jest } from '@jest/globals';
import { addPasskey, signUp } from 'nestjs-webauthn/testing';
import { outcomeOf, submit } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import {
  BAD_ASSERTIONS,
  BAD_ATTESTATIONS,
  BAD_OPTIONS,
  BAD_RESULTS,
  DEEP,
  LARGE,
  REQUEST,
  RESPONSE,
  inner,
  nested,
} from '../support/malformed-bodies.js';
import { startAt } from '../support/route-under-test.js';

const ROUTES = ['/register', '/login', '/devices/add', '/verify', '/admin/users/:id/devices/add'];

describe.each(ROUTES)('malformed input at %s', (route) => {
  it('is refused at the options route, and opens no ceremony', async () => {
    const { agent, path, state, store } = await startAt(route);
    const [before, saved] = [await state(), jest.spyOn(store, 'saveCeremony')];
    for (const [name, body, outcome] of BAD_OPTIONS) {
      expect([name, outcomeOf(await agent.post(`${path}/options`).send(body))]).toEqual([
        name,
        outcome,
      ]);
    }
    expect(saved).not.toHaveBeenCalled();
    expect(await state()).toEqual(before);
  }, 30_000);

  it('is refused at the result route, and changes neither the store nor the login', async () => {
    const { agent, path, state, answer, creates } = await startAt(route);
    const before = await state();
    for (const [name, spoil, outcome] of [
      ...BAD_RESULTS,
      ...(creates ? BAD_ATTESTATIONS : BAD_ASSERTIONS),
    ]) {
      expect([name, outcomeOf(await submit(agent, path, spoil(await answer())))]).toEqual([
        name,
        outcome,
      ]);
    }
    expect(await state()).toEqual(before);
    await submit(agent, path, await answer()).expect(201);
  }, 30_000);

  it("keeps the reply of the app's parser to a body that it refuses", async () => {
    const { agent, path } = await startAt(route);
    for (const target of [path, `${path}/options`]) {
      expect(outcomeOf(await agent.post(target).type('json').send('{"id":'))).toBe('400');
      expect(outcomeOf(await agent.post(target).send({ id: 'x'.repeat(110_000) }))).toBe('413');
    }
  });
});

describe('bytes that are nearly right', () => {
  it.each([
    ['/register', 'attestationObject'],
    ['/login', 'authenticatorData'],
    ['/login', 'signature'],
  ])(
    'refuses at %s an %s that is cut short anywhere',
    async (route, field) => {
      const { agent, path, state, answer } = await startAt(route);
      const before = await state();
      for (let length = 1; ; length += 3) {
        const json = await answer();
        const bytes = Buffer.from(json.response[field], 'base64url');
        if (length >= bytes.length) break;
        const reply = await agent
          .post(path)
          .send(inner({ [field]: bytes.toString('base64url', 0, length) })(json));
        expect(outcomeOf(reply)).toBe(
          field === 'signature' ? '401 authentication_failed' : RESPONSE,
        );
      }
      expect(await state()).toEqual(before);
    },
    30_000,
  );

  it('ignores members named after those of Object', async () => {
    const agent = (await startApp()).browser();
    const text =
      '{"username":"bob","__proto__":{"displayName":"x"},"constructor":null,"toString":1}';
    const { body } = await agent.post('/register/options').type('json').send(text).expect(200);
    expect(body.user.displayName).toBe('bob');
  });
});

describe('limits', () => {
  it.each([
    ['username', 256, {}],
    ['displayName', 256, {}],
    ['label', 100, {}],
    ['username', 10, { nameLength: 10 }],
    ['label', 5, { labelLength: 5 }],
  ])('takes a %s of %i characters, and names that limit past it', async (name, limit, limits) => {
    const agent = (await startApp({ limits })).browser();
    const attempt = (length) =>
      signUp(agent, device(), { username: 'ada', [name]: '🔑'.repeat(length) });
    const refused = await attempt(limit + 1);
    expect([outcomeOf(refused), refused.body.errorMessage]).toEqual([
      REQUEST,
      `${name} may have at most ${limit} characters.`,
    ]);
    expect(outcomeOf(await attempt(limit))).toBe('201');
  });

  it.each([
    [{}, 'x'.repeat(65_400), 'x'.repeat(65_536), LARGE, 65536],
    [{ responseBytes: 4096 }, 'x'.repeat(4000), 'é'.repeat(2048), LARGE, 4096],
    [{}, nested(15), nested(16), DEEP, 16],
    [{ nesting: 8 }, nested(7), nested(8), DEEP, 8],
  ])(
    'bounds the size and depth of a body (%j, case %#)',
    async (limits, within, past, outcome, limit) => {
      const agent = (await startApp({ limits })).browser();
      await agent.post('/login/options').send({ extra: within }).expect(200);
      const refused = await agent.post('/login/options').send({ extra: past });
      expect(outcomeOf(refused)).toBe(outcome);
      expect(refused.body.errorMessage).toContain(`at most ${limit} `);
    },
  );

  it.each([
    [64, {}],
    [2, { credentialsPerUser: 2 }],
  ])(
    'stops a user at %i passkeys, also in a ceremony opened earlier',
    async (limit, limits) => {
      const { agent, path, answer, store } = await startAt('/devices/add', { limits });
      const enrol = () => addPasskey(agent, device(), { resultPath: path });
      for (let held = 1; held < limit - 1; held++) await enrol();
      const early = await answer();
      expect(outcomeOf(await enrol())).toBe('201');
      for (const reply of [await enrol(), await agent.post(path).send(early)]) {
        expect(outcomeOf(reply)).toBe('409 too_many_credentials');
        expect(reply.body.errorMessage).toContain(`at most ${limit} `);
      }
      expect(await store.scanCredentials('', 100)).toHaveLength(limit);
    },
    30_000,
  );
});
