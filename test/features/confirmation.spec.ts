import { describe, expect, it } from '@jest/globals';
import { All, Body, Controller } from '@nestjs/common';
import { ConfirmWithPasskey } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { finish, forged, open, outcome, skipSeconds } from '../safety/steps.js';
import { startApp } from '../support/app.js';

const PAYMENT = { method: 'post', url: '/pay/1?now=1', body: { amount: 5 } as object | string };

/** Sends the payment, or a variation of it. */
function pay(agent, assertion?: object, changes = {}) {
  const { method, url, body } = { ...PAYMENT, ...changes };
  const request = agent[method](url);
  if (assertion) {
    request.set(
      'X-Webauthn-Assertion',
      Buffer.from(JSON.stringify(assertion)).toString('base64url'),
    );
  }
  return request.send(body);
}

async function start() {
  const paid: unknown[] = [];
  @Controller()
  class PaymentController {
    @All('pay/:account')
    @ConfirmWithPasskey()
    pay(@Body() body) {
      paid.push(body);
    }
  }
  const app = await startApp({}, { controllers: [PaymentController] });
  const ada = await app.member('ada');
  const ask = async (changes = {}) =>
    (await pay(ada.agent, undefined, changes).expect(403)).body.options;
  return { ...app, ...ada, paid, ask };
}

describe('a route that wants confirmation', () => {
  it("answers the first request with options for the user's passkeys, and does not run", async () => {
    const { agent, authenticator, paid } = await start();
    const reply = await pay(agent).expect(403).expect('Cache-Control', 'no-store');
    expect(reply.body).toMatchObject({
      errorCode: 'confirmation_required',
      options: {
        userVerification: 'required',
        allowCredentials: [{ id: authenticator.credentials[0].id }],
      },
    });
    expect(paid).toEqual([]);
  });

  it.each([
    ['a JSON body', {}],
    ['a form', { body: 'amount=5' }],
    ['no body', { method: 'delete', body: undefined }],
  ])('runs once for a confirmed request with %s', async (_, request) => {
    const { agent, authenticator, paid, ask } = await start();
    const assertion = authenticator.get(await ask(request));
    expect(await outcome(pay(agent, assertion, request))).toBe('200');
    expect(await outcome(pay(agent, assertion, request))).toBe('400 ceremony_unknown');
    expect(await outcome(pay(agent, undefined, request))).toBe('403 confirmation_required');
    expect(paid).toHaveLength(1);
  });

  it('runs once when the repeats arrive together', async () => {
    const { agent, authenticator, paid, ask } = await start();
    const assertion = authenticator.get(await ask());
    await Promise.all([1, 2, 3].map(() => pay(agent, assertion)));
    expect(paid).toEqual([{ amount: 5 }]);
  });

  it.each([
    ['another amount', { body: { amount: 500 } }],
    ['one more field', { body: { amount: 5, to: 'eve' } }],
    ['no body', { body: undefined }],
    ['another path', { url: '/pay/2?now=1' }],
    ['another query', { url: '/pay/1?now=0' }],
    ['another method', { method: 'put' }],
  ])('refuses a repeat with %s, which spends the assertion', async (_, changes) => {
    const { agent, authenticator, paid, ask } = await start();
    const assertion = authenticator.get(await ask());
    expect(await outcome(pay(agent, assertion, changes))).toBe('400 ceremony_mismatch');
    expect(await outcome(pay(agent, assertion))).toBe('400 ceremony_unknown');
    expect(paid).toEqual([]);
  });

  it('refuses the assertion once another user has logged in to the same browser', async () => {
    const { agent, authenticator, paid, ask, member } = await start();
    const assertion = authenticator.get(await ask());
    await logIn(agent, (await member('bob')).authenticator);
    expect(await outcome(pay(agent, assertion))).toBe('400 ceremony_mismatch');
    expect(paid).toEqual([]);
  });

  it("refuses the assertion in the user's other browser", async () => {
    const { authenticator, ask, browser } = await start();
    const other = browser();
    await logIn(other, authenticator);
    expect(await outcome(pay(other, authenticator.get(await ask())))).toBe('400 ceremony_mismatch');
  });

  it("refuses another user's passkey, a forged signature and a touch without a PIN", async () => {
    const { agent, authenticator, paid, ask, member } = await start();
    const bobs = (await member('bob')).authenticator;
    const answers = {
      credential_not_allowed: (options) =>
        bobs.get(options, { credentialId: bobs.credentials[0].id }),
      authentication_failed: (options) => forged(authenticator.get(options)),
      user_not_verified: (options) => authenticator.get(options, { userVerified: false }),
    };
    for (const [code, answer] of Object.entries(answers)) {
      expect(await outcome(pay(agent, answer(await ask())))).toBe(`400 ${code}`);
    }
    expect(paid).toEqual([]);
  });

  it('neither takes nor gives the assertion of a step-up or a login', async () => {
    const { agent, authenticator, ask } = await start();
    for (const [path, status] of [
      ['/verify', 400],
      ['/login', 401],
    ] as const) {
      const theirs = authenticator.get(await open(agent, path));
      expect(await outcome(pay(agent, theirs))).toBe('400 ceremony_mismatch');
      expect(await finish(agent, path, authenticator.get(await ask()))).toBe(
        `${status} ceremony_mismatch`,
      );
    }
  });

  it('expires after five minutes, and does not count as a step-up', async () => {
    const { agent, authenticator, ask } = await start();
    const late = authenticator.get(await ask());
    skipSeconds(301);
    expect(await outcome(pay(agent, late))).toBe('400 ceremony_expired');
    expect(await outcome(pay(agent, authenticator.get(await ask())))).toBe('200');
    expect(await outcome(agent.get('/recent'))).toBe('403 verification_required');
  });

  it('opens no ceremony for a stranger, another site, or a body that it cannot read', async () => {
    const { agent, browser, paid } = await start();
    expect(await outcome(pay(browser()))).toBe('401 not_authenticated');
    expect(await outcome(pay(agent).set('Origin', 'https://other.example'))).toBe(
      '403 origin_refused',
    );
    expect(await outcome(agent.post('/pay/1').field('amount', 5))).toBe('400 malformed_request');
    expect(await outcome(agent.post('/pay/1').type('text/csv').send('5'))).toBe(
      '400 malformed_request',
    );
    expect(paid).toEqual([]);
  });

  it.each(['', '!!!', 'bnVsbA', 'e30'])('answers the header "%s" with 400', async (header) => {
    const { agent } = await start();
    expect(await outcome(pay(agent).set('X-Webauthn-Assertion', header))).toBe(
      '400 malformed_response',
    );
  });
});
