import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Req } from '@nestjs/common';
import { RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { addPasskey, logIn, signUp } from 'nestjs-webauthn/testing';
import { byLink, startManaged, tokenOf } from '../features/managed-app.js';
import { device } from '../support/app.js';
import { A, B, at } from '../support/tenants.js';
import { outcome, whoIs } from './steps.js';

const loggedIn = { canActivate: (context) => !!context.switchToHttp().getRequest().user };

describe('a login whose passkey was removed', () => {
  it("is refused at an endpoint that has the app's guards beside PUBLIC_ACCESS", async () => {
    const guarded = {
      path: '/staff/:user_id/links',
      userEntityGuesser: RouteParamUserEntityGuesser,
      access: ['PUBLIC_ACCESS'],
      guards: [loggedIn],
    };
    const app = await startManaged({ more: { links: { guarded } } });
    const { agent, user, first } = await app.withTwo('ada');
    await agent.post(`/staff/${user.id}/links`).expect(201);
    await app.service.removeCredential(user.id, first);
    expect(await outcome(agent.post(`/staff/${user.id}/links`))).toBe('401 not_authenticated');
  });

  it('does not stand in the way of a link at an endpoint with guards', async () => {
    const guards = [{ canActivate: () => true }];
    const app = await startManaged({ more: { creation: { byLink: { ...byLink, guards } } } });
    const { agent, user, first } = await app.withTwo('ada');
    await app.service.removeCredential(user.id, first);
    const token = tokenOf(await app.service.issueEnrollmentLink(user.id));
    expect(await outcome(addPasskey(agent, device(), { resultPath: '/enrol', token }))).toBe('201');
  });
});

describe('a passkey login at one tenant', () => {
  const origin = (id: string) => `http://${id}:3000`;

  @Controller()
  class HomeController {
    @Get('home')
    home(@Req() request) {
      return { name: request.user?.name ?? null };
    }
  }

  /** Each tenant numbers its own users, so Ada at A and Bob at B are both user 1. */
  async function start() {
    const users = new Map<string, { id: string; name: string }>();
    const userProvider = {
      findById: async (_id, { rpId }) => users.get(rpId) ?? null,
      findByName: async () => null,
      describe: (user) => user,
      create: async ({ name }, { rpId }) => users.set(rpId, { id: '1', name }).get(rpId),
    };
    const tenants = [A, B].map((id) => ({ id, name: id, origins: [origin(id)] }));
    const app = await startManaged(
      { relyingParty: { tenants }, userProvider },
      { controllers: [HomeController] },
    );
    const [agent, bobsKey] = [app.browser(), device({ origin: origin(B) })];
    await signUp(at(A, agent), device({ origin: origin(A) }), { username: 'ada' });
    const addBob = () => signUp(at(B, app.browser()), bobsKey, { username: 'bob' });
    return { agent, bobsKey, addBob };
  }

  it('gives an unguarded route at another no user', async () => {
    const { agent, addBob } = await start();
    await addBob();
    await at(B, agent).get('/home').expect(200, { name: null });
    await at(A, agent).get('/home').expect(200, { name: 'ada' });
  });

  it('survives a visit to another that does not know the user', async () => {
    const { agent } = await start();
    await at(B, agent).get('/home').expect(200, { name: null });
    expect(await whoIs(at(A, agent))).toBe('ada');
  });

  it('gives way to a login at another', async () => {
    const { agent, addBob, bobsKey } = await start();
    await addBob();
    expect(await outcome(logIn(at(B, agent), bobsKey))).toBe('201');
    expect(await whoIs(at(B, agent))).toBe('bob');
  });
});
