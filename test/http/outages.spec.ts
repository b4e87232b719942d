import { describe, expect, it, jest } from '@jest/globals';
import { ForbiddenException } from '@nestjs/common';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { outcomeOf, submit } from '../support/answers.js';
import { device, startApp } from '../support/app.js';
import { startAt } from '../support/route-under-test.js';

describe.each([
  ['rejects', () => Promise.reject(new Error('db password'))],
  [
    'throws at once',
    () => {
      throw new Error('db password');
    },
  ],
  [
    "passes on its backend's 429",
    () => Promise.reject(Object.assign(new Error('db password'), { status: 429 })),
  ],
  ['hangs', () => new Promise(() => {})],
])('a store that %s', (_, fail) => {
  it.each([
    ['/register', ['saveCeremony'], ['takeCeremony', 'findCredential', 'createAccount']],
    [
      '/login',
      ['saveCeremony', 'listCredentials'],
      ['takeCeremony', 'findCredential', 'recordUse'],
    ],
    [
      '/devices/add',
      ['saveCeremony', 'ensureHandle', 'listCredentials'],
      ['takeCeremony', 'addCredential'],
    ],
    [
      '/verify',
      ['saveCeremony', 'listCredentials'],
      ['takeCeremony', 'findCredential', 'recordUse'],
    ],
  ])(
    'gives 503 at %s, with no signal and no cause, until it is back',
    async (route, atOptions, atResult) => {
      const { agent, path, body, answer, state, store, log } = await startAt(route, {
        limits: { storeTimeout: 100 },
      });
      const before = await state();
      const during = async (method, target, json) => {
        const outage = jest.spyOn(store, method).mockImplementation(fail);
        const reply = await agent.post(target).send(json);
        outage.mockRestore();
        expect([method, reply.status, reply.body]).toEqual([
          method,
          503,
          {
            status: 'error',
            errorCode: 'store_unavailable',
            errorMessage: 'The service is unavailable. Please try again shortly.',
          },
        ]);
        expect(log.at(-1)).toContain(`store.${method} failed`);
      };
      for (const method of atOptions) await during(method, `${path}/options`, body);
      for (const method of atResult) await during(method, path, await answer());
      expect(await state()).toEqual(before);
      await submit(agent, path, await answer()).expect(201);
    },
  );
});

describe("the app's user provider", () => {
  it('gives 503 when it is down', async () => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    jest.spyOn(app.users, 'findById').mockRejectedValue(new Error('down'));
    expect(outcomeOf(await logIn(app.browser(), authenticator))).toBe('503 store_unavailable');
  });

  it('may refuse a sign-up with an HTTP exception of its own', async () => {
    const app = await startApp();
    jest.spyOn(app.users, 'create').mockRejectedValue(new ForbiddenException('By invitation.'));
    const reply = await signUp(app.browser(), device(), { username: 'ada' });
    expect([reply.status, reply.body.message]).toEqual([403, 'By invitation.']);
  });
});
