import { afterEach, describe, expect, it } from '@jest/globals';
import { Controller, Get, HttpException, Module, UseGuards, UseInterceptors } from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { AuthGuard } from '@nestjs/passport';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsGranted, MemoryUserProvider, WebauthnModule, WebauthnService } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { device, relyingParty } from '../support/app.js';
import { RECENT, bearer, fromCookie, jwt, stateless, useJwt } from './jwt-guards.js';

let app, users;
afterEach(() => app.close());

const Jwt = AuthGuard('jwt');
const globalJwt = {
  provide: APP_GUARD,
  useValue: {
    canActivate: (context) =>
      context.switchToHttp().getRequest().url !== '/pay' || new Jwt().canActivate(context),
  },
};

async function asks(request, response, next) {
  if (await app.get(WebauthnService).isGranted(request, RECENT)) return next();
  response.statusCode = 403;
  response.end();
}

async function seats(request, _, next) {
  request.user = await users.findById(jwt.verify(fromCookie(request)).sub);
  next();
}

const asksLast = {
  async intercept(context, next) {
    const request = context.switchToHttp().getRequest();
    const service = app.get(WebauthnService);
    if (await service.isGranted(request, RECENT)) return next.handle();
    throw new HttpException(
      'No',
      (await service.isGranted(request, 'IS_AUTHENTICATED_FULLY')) ? 403 : 401,
    );
  },
};

describe.each([
  ['Express', ExpressAdapter],
  ['Fastify', FastifyAdapter],
])('on %s, no proof is lent to a second login', (_, Adapter) => {
  it.each([
    ['where middleware asks, before a global guard', asks, UseGuards(), [globalJwt]],
    ["where middleware asks, before a route's guard", asks, UseGuards(Jwt), []],
    ['where middleware seats it, before our guard', seats, IsGranted(RECENT), []],
    [
      'where middleware seats it, and the app asks after all guards',
      seats,
      UseInterceptors(asksLast),
      [],
    ],
  ])('%s', async (_, middleware, guarded, providers) => {
    @Controller()
    class Bank {
      @Get('pay') @guarded pay() {}
    }
    users = new MemoryUserProvider();
    const passkeys = WebauthnModule.forRoot({
      relyingParty,
      userProvider: users,
      firewall: stateless,
    });
    @Module({ imports: [passkeys], controllers: [Bank], providers })
    class App {
      configure(consumer) {
        consumer.apply(middleware).forRoutes('pay');
      }
    }
    app = await NestFactory.create(App, new Adapter(), {
      logger: false,
      forceCloseConnections: true,
    });
    await app.listen(0, '127.0.0.1');
    useJwt(({ sub }) => users.findById(sub));

    const browser = () => supertest.agent(app.getHttpServer());
    const eves = (await signUp(browser(), device(), { username: 'eve' })).body.jwt;
    const adas = jwt.sign({ sub: (await users.create({ name: 'ada', displayName: 'Ada' })).id });
    const pay = async (cookie, token) =>
      (
        await browser()
          .get('/pay')
          .set({ Cookie: `jwt=${cookie}`, ...bearer(token) })
      ).status;
    expect([await pay(eves, eves), await pay(adas, adas), await pay(adas, eves)]).toEqual([
      200, 403, 401,
    ]);
  });
});
