import { expect, it } from '@jest/globals';
import { UseGuards } from '@nestjs/common';
import { Context, Field, ObjectType, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { AuthGuard } from '@nestjs/passport';
import { IsGranted } from 'nestjs-webauthn';
import { startApp } from '../support/app.js';
import { RECENT, bearer, jwt, useJwt } from '../laws/jwt-guards.js';
import { bankWith } from './bank.js';

class Gql extends AuthGuard('jwt') {
  getRequest(c) {
    return c.getArgByIndex(2).req;
  }
}
const guard = new Gql();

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
  @ResolveField(() => String, { nullable: true }) secret(@Context() c) {
    return c.req.user.name;
  }
}

async function start() {
  const app = await startApp({}, bankWith({ fieldResolverEnhancers: ['guards'] }, [Vaults]));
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
  expect(seen.map((one) => /"secret":"(\w+)/.exec(one)?.[1])).toEqual([undefined, 'eve', 'eve']);
});
