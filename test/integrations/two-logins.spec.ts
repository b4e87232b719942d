import { expect, it } from '@jest/globals';
import { UseGuards } from '@nestjs/common';
import {
  Context,
  Field,
  Mutation,
  ObjectType,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import { AuthGuard } from '@nestjs/passport';
import { IsGranted } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { device, startApp } from '../support/app.js';
import { RECENT, bearer, jwt, stateless, useJwt } from '../laws/jwt-guards.js';
import { bankWith } from './bank.js';

class Gql extends AuthGuard('jwt') {
  getRequest(c) {
    return c.getArgByIndex(2).req;
  }
}
const guard = new Gql();
const isAda = {
  async canActivate(c) {
    const { name } = c.getArgByIndex(2).req.user;
    await new Promise((d) => setTimeout(d, 30));
    return name === 'ada';
  },
};

@ObjectType()
class Viewer {
  @Field(() => String) hello;
}

@Resolver(() => Viewer)
class Vaults {
  @Query(() => Viewer) viewer() {
    return { hello: 'x' };
  }
  @Query(() => String, { nullable: true }) @UseGuards(guard) @IsGranted(RECENT) root(@Context() c) {
    return c.req.user.name;
  }
  @ResolveField(() => String, { nullable: true }) @UseGuards(guard) @IsGranted(RECENT) iban(
    @Context() c,
  ) {
    return c.req.user.name;
  }
  @Query(() => String, { nullable: true }) @UseGuards(guard) profile() {
    return 'p';
  }
  @Query(() => Viewer, { nullable: true }) @IsGranted(RECENT) async vault() {
    await new Promise((d) => setTimeout(d, 30));
    return { hello: 'x' };
  }
  @Query(() => String, { nullable: true }) @IsGranted(RECENT, 'PAID') voted(@Context() c) {
    return c.req.user.name;
  }
  @Query(() => String, { nullable: true }) @IsGranted('IS_AUTHENTICATED_FULLY') greeting() {
    return 'hello';
  }
  @Query(() => String) async balance(@Context() c) {
    await new Promise((d) => setTimeout(d, 30));
    return c.req.user.name;
  }
  @Query(() => String, { nullable: true }) @UseGuards(guard, isAda) @IsGranted(RECENT) payroll() {
    return 'secret';
  }
  @Mutation(() => String) pay(@Context() c) {
    return c.req.user.name;
  }
  @ResolveField(() => String, { nullable: true }) secret(@Context() c) {
    return c.req.user.name;
  }
}

const voters = [
  { supports: (name) => name === 'PAID', vote: () => new Promise((d) => setTimeout(d, 40, true)) },
];

async function start() {
  const app = await startApp(
    { voters },
    bankWith({ fieldResolverEnhancers: ['guards'] }, [Vaults]),
  );
  useJwt(async ({ sub }) => (await new Promise((d) => setTimeout(d, 5)), app.users.findById(sub)));
  const [ada, eve] = [await app.member('ada'), await app.member('eve')];
  const ask = async (agent, query) => {
    const { body } = await agent
      .post('/graphql')
      .set(bearer(jwt.sign({ sub: ada.user.id })))
      .send({ query });
    return `${JSON.stringify(body.data)} ${body.errors?.map((e) => e.extensions.errorCode) ?? ''}`;
  };
  return { app, eve, ask };
}

it('lends no proof to the user whom the guard of a field resolver seats', async () => {
  const { app, eve, ask } = await start();
  const seen = [
    await ask(app.browser(), '{ viewer { iban } }'),
    await ask(eve.agent, '{ root }'),
    await ask(eve.agent, '{ viewer { iban } }'),
  ];
  expect(seen).toEqual(Array(3).fill(expect.stringMatching(/null}+ not_authenticated$/)));
});

it('lends none to the user whom the guard of a refused sibling has seated', async () => {
  const { app, eve, ask } = await start();
  const seen = [
    await ask(app.browser(), '{ vault { secret } profile }'),
    await ask(eve.agent, '{ vault { secret } }'),
    await ask(eve.agent, '{ vault { secret } profile }'),
  ];
  expect(seen.map((one) => /"secret":"(\w+)/.exec(one)?.[1])).toEqual([
    undefined,
    'eve',
    undefined,
  ]);
});

it('lends none to the user whom a sibling seats while the check is waiting', async () => {
  const { eve, ask } = await start();
  expect(await ask(eve.agent, '{ voted }')).toBe('{"voted":"eve"} ');
  expect(await ask(eve.agent, '{ voted profile }')).toMatch(/"voted":null.* not_authenticated/);
});

it("leaves an operation with the middleware's user, whatever else asks who is calling", async () => {
  const app = await startApp(
    { firewall: stateless, voters, accessControl: [{ path: '/verified', roles: [RECENT] }] },
    {
      ...bankWith({ fieldResolverEnhancers: ['guards'] }, [Vaults]),
      session: false,
      configure: (nest) => nest.use('/graphql', passport.authenticate('jwt', { session: false })),
    },
  );
  useJwt(({ sub, isLoggedOut }) => !isLoggedOut && app.users.findById(sub));
  await signUp(app.browser(), device(), { username: 'ada' });
  const eves = (await signUp(app.browser(), device(), { username: 'eve' })).body.jwt;
  const dead = jwt.sign({ sub: (await app.users.findByName('ada')).id, isLoggedOut: true });
  const ask = async (query, more = {}) => {
    const headers = { Cookie: `jwt=${eves}`, ...bearer(dead), ...more };
    return (await app.browser().post('/graphql').set(headers).send({ query })).body.data;
  };
  expect(await ask('{ balance voted }')).toEqual({ balance: 'eve', voted: null });
  expect(await ask('{ balance greeting }')).toEqual({ balance: 'eve', greeting: null });
  expect(await ask('mutation { pay }', { Upgrade: 'websocket' })).toEqual({ pay: 'eve' });
});

it("refuses a field whose guards passed for the other user, after a sibling's refusal", async () => {
  const { eve, ask } = await start();
  expect(await ask(eve.agent, '{ payroll root }')).toBe(
    '{"payroll":null,"root":null} not_authenticated,not_authenticated',
  );
});
