import { describe, expect, it } from '@jest/globals';
import { Controller, Post, UseGuards } from '@nestjs/common';
import { WebauthnAuthGuard } from 'nestjs-webauthn';
import { addPasskey, logIn, verify } from 'nestjs-webauthn/testing';
import { startManaged, stepUp, tokenOf } from '../features/managed-app.js';
import { device } from '../support/app.js';
import { open, outcome, skipSeconds } from './steps.js';

const FOREIGN = 'http://localhost:4000';

describe('a request controller with no guesser', () => {
  async function start() {
    const tokens = [];
    const any = {
      optionsPath: '/any/options',
      resultPath: '/any',
      access: ['IS_AUTHENTICATED_FULLY'],
      successHandler: { onSuccess: ({ token }) => void tokens.push(token) },
    };
    return { ...(await startManaged({ more: { request: { any } } })), tokens };
  }

  it("gives its handler no token to renew when the passkey is someone else's", async () => {
    const { member, tokens } = await start();
    const [ada, bob] = [await member('ada'), await member('bob')];
    await verify(ada.agent, bob.authenticator, { resultPath: '/any' });
    await verify(ada.agent, ada.authenticator, { resultPath: '/any' });
    expect(tokens).toMatchObject([null, { userId: ada.user.id }]);
  });

  it('adds nothing to a login for a key that a step-up would refuse', async () => {
    const { member, browser, tokens } = await start();
    const ada = await member('ada', { backupEligible: true });
    const [weak, agent] = [device({ userVerified: false }), browser()];
    await addPasskey(ada.agent, weak, { resultPath: '/devices/add' });
    await logIn(agent, ada.authenticator, { overrides: { userVerified: false } });
    expect(await outcome(verify(agent, weak, { resultPath: '/any' }))).toBe('201');
    expect([tokens, (await agent.get('/me')).body.token.deviceBound]).toEqual([[null], false]);
  });
});

describe('replacing a passkey', () => {
  it('asks for a step-up before the device overwrites it, not after', async () => {
    const { member, keysOf } = await startManaged();
    const { agent, authenticator, user } = await member('ada');
    const [replaces] = await keysOf(user);
    const ask = (body) => outcome(agent.post('/devices/add/options').send(body));
    skipSeconds(200);
    expect([await ask({}), await ask({ replaces })]).toEqual(['200', '403 verification_required']);
    await stepUp(agent, authenticator);
    expect(await ask({ replaces })).toBe('200');
  });
});

describe('a listener', () => {
  it("sees no link's token in a request that was refused before its guesser ran", async () => {
    const { member, service, browser, heard } = await startManaged();
    const token = tokenOf(await service.issueEnrollmentLink((await member('ada')).user.id));
    const events = heard('webauthn.ceremony.failed');
    await browser().post('/enrol/options').set('Origin', FOREIGN).send({ token, more: 1 });
    expect(events.map(({ request }) => JSON.stringify(request.body))).toEqual(['{"more":1}']);
  });

  it("sees no PRF output in a form's assertion", async () => {
    @Controller()
    class FormController {
      @Post('form')
      @UseGuards(WebauthnAuthGuard)
      logIn() {}
    }
    const { member, browser, heard } = await startManaged({}, { controllers: [FormController] });
    const [{ authenticator }, agent] = [await member('ada'), browser()];
    const events = heard('webauthn.authentication.succeeded');
    const _assertion = JSON.stringify({
      ...authenticator.get(await open(agent, '/login')),
      clientExtensionResults: { prf: { results: { first: 'U0VDUkVU' } } },
    });
    await agent.post('/form').type('form').send({ _assertion }).expect(201);
    expect(JSON.stringify(events[0].request.body)).not.toContain('U0VDUkVU');
  });
});

it("answers a refused logout with the firewall's failure handler", async () => {
  const failureHandler = { onFailure: () => ({ status: 418 }) };
  const { browser } = await startManaged({ firewall: { failureHandler } });
  await browser().post('/logout').set('Origin', FOREIGN).expect(418);
});
