import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { Args, Context, Mutation, Query, Resolver } from '@nestjs/graphql';
import session from 'express-session';
import { addPasskey } from 'nestjs-webauthn/testing';
import { device, startApp } from '../support/app.js';
import { bankWith } from './bank.js';

const logins = {
  resolveToken: ({ session }) => (session.userId ? { userId: session.userId } : null),
  onSuccess: ({ request, token }) => void (request.session.userId = token?.userId),
};

@Resolver()
class Account {
  @Query(() => String, { nullable: true }) who(@Context() context) {
    return context.req.session.userId;
  }

  @Mutation(() => Boolean) logOut(@Context() { req }) {
    return delete req.session.userId;
  }

  @Mutation(() => String) password(@Context() { req }, @Args('id', { type: () => String }) id) {
    return (req.session.userId = id);
  }

  @Mutation(() => String) async renew(@Context() { req }) {
    const { userId } = req.session;
    await promisify(req.session.regenerate).call(req.session);
    return (req.session.userId = userId);
  }
}

describe("a login that is not Passport's, and resolvers with no guard", () => {
  async function start(graphql = {}) {
    const sessions = session({ secret: 'a test', resave: false, saveUninitialized: false });
    const firewall = {
      registration: { enabled: true },
      tokenResolver: logins,
      successHandler: logins,
    };
    const { member, service } = await startApp(
      { firewall },
      { ...bankWith(graphql, [Account]), session: false, configure: (app) => app.use(sessions) },
    );
    const { agent, user } = await member('ada');
    const [{ key }] = await service.listCredentials(user.id);
    return {
      id: user.id,
      send: async (query) => (await agent.post('/graphql').send({ query })).body,
      revoke: () => service.removeCredential(user.id, key, { allowLastRemoval: true }),
      enrol: async () => (await addPasskey(agent, device(), { resultPath: '/devices/add' })).status,
    };
  }

  it('leave no proof to a password that follows a logout', async () => {
    const { id, send, enrol } = await start();
    await send('mutation { logOut }');
    await send(`mutation { password(id: "${id}") }`);
    expect(await enrol()).toBe(403);
  });

  it('keep a renewed session tied to its passkey', async () => {
    const { send, revoke, enrol } = await start();
    await send('mutation { renew }');
    await revoke();
    expect(await enrol()).toBe(401);
  });

  it('see no user once the passkey is gone', async () => {
    const { id, send, revoke } = await start();
    expect(await send('{ who }')).toEqual({ data: { who: id } });
    await revoke();
    expect(await send('{ who }')).toEqual({ data: { who: null } });
  });

  it('work with a context that holds no request', async () => {
    const { send } = await start({ context: () => ({ req: { session: {} } }) });
    expect(await send('{ who }')).toEqual({ data: { who: null } });
  });
});
