import type { Server } from 'node:http';
import fastifyCookie from '@fastify/cookie';
import fastifySession from '@fastify/session';
import { afterEach } from '@jest/globals';
import { Body, Controller, Get, Inject, Module, Post, Req, Res, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import express from 'express';
import session from 'express-session';
import {
  ConfirmWithPasskey,
  CurrentToken,
  IsGranted,
  WebauthnAuthGuard,
  WebauthnModule,
  WebauthnService,
} from 'nestjs-webauthn';
import { createWebauthn } from 'nestjs-webauthn/express';
import passport from 'passport';
import { startNest } from '../support/app.js';

// One app, written for each face.

const secret = 'a secret of thirty-two characters';
const form = { successRedirect: '/home', failureRedirect: '/form' };

const stops: (() => unknown)[] = [];
afterEach(async () => {
  for (const stop of stops.splice(0)) await stop();
});

@Controller()
class AppController {
  constructor(@Inject(WebauthnService) private readonly service: WebauthnService) {}

  @Get('me')
  @IsGranted('IS_AUTHENTICATED_FULLY')
  me(@Req() request, @CurrentToken() token) {
    return { user: request.user, token };
  }

  @Get('verified')
  @IsGranted('IS_USER_VERIFIED')
  verified() {
    return {};
  }

  @Get('admin/report')
  report() {
    return {};
  }

  @Post('transfers')
  @ConfirmWithPasskey()
  transfer(@Body() body) {
    return body;
  }

  @Post('own-login')
  @UseGuards(WebauthnAuthGuard)
  ownLogin(@Req() request) {
    return { name: request.user.name, key: request.authInfo.credential.key };
  }

  @Post('form')
  @UseGuards(WebauthnAuthGuard.for(form))
  form() {}

  @Get('form')
  async failure(@Req() request) {
    return { failure: await this.service.takeLoginFailure(request) };
  }

  @Post('password')
  password(@Req() request, @Res({ passthrough: true }) response) {
    return this.service.requireSecondFactor({ request, response }, request.body.userId);
  }
}

async function nestOnExpress(options, prefix = '') {
  const { server, service } = await startNest({
    imports: [WebauthnModule.forRoot(options)],
    controllers: [AppController],
    session: !options.firewall?.stateless,
    configure: (app) => app.setGlobalPrefix(prefix),
  });
  return { server, service };
}

async function nestOnFastify(options, prefix = '') {
  @Module({ imports: [WebauthnModule.forRoot(options)], controllers: [AppController] })
  class AppModule {}

  const adapter = new FastifyAdapter({ forceCloseConnections: true });
  const app = await NestFactory.create<NestFastifyApplication>(AppModule, adapter, {
    logger: false,
    abortOnError: false,
  });
  stops.push(() => app.close());
  app.setGlobalPrefix(prefix);
  if (!options.firewall?.stateless) {
    await app.register(fastifyCookie);
    await app.register(fastifySession, {
      secret,
      saveUninitialized: false,
      cookie: { secure: 'auto' },
    });
    adapter.getInstance().addHook('preHandler', passport.session());
  }
  await app.listen(0, '127.0.0.1');
  return { server: app.getHttpServer(), service: app.get(WebauthnService) };
}

/** Starts an Express app with sessions, which `build` fills. */
export async function startExpress(options, build) {
  const log: string[] = [];
  const write = (line: string) => void log.push(line);
  const logger = { debug: write, log: write, warn: write, error: write };
  const webauthn = createWebauthn({ logger, ...options });
  const app = express();
  if (!options.firewall?.stateless) {
    app.use(session({ secret, resave: false, saveUninitialized: false }), passport.session());
  }
  build(app, webauthn);
  const server = await new Promise<Server>((done) => {
    const listening = app.listen(0, '127.0.0.1', () => done(listening));
  });
  stops.push(webauthn.close, () => server.close().closeAllConnections());
  return { server, service: webauthn.service, log };
}

function plainExpress(options, prefix = '') {
  return startExpress({ ...options, prefix }, (app, webauthn) => {
    const { service, isGranted, authenticate } = webauthn;
    const own = express.Router().use(express.json(), express.urlencoded());
    const answer = (status, bodyOf) => async (request, response) =>
      response.status(status).json(await bodyOf(request, response));
    const empty = answer(200, () => ({}));
    const me = async (request) => ({ user: request.user, token: await service.getToken(request) });
    const shown = ({ user, authInfo }) => ({ name: user.name, key: authInfo.credential.key });
    const failure = async (request) => ({ failure: await service.takeLoginFailure(request) });
    const echo = ({ body }) => body;
    const park = (request, response) =>
      service.requireSecondFactor({ request, response }, request.body.userId);

    own.get('/me', isGranted('IS_AUTHENTICATED_FULLY'), answer(200, me));
    own.get('/verified', isGranted('IS_USER_VERIFIED'), empty);
    own.get('/admin/report', empty);
    own.post('/transfers', webauthn.confirmWithPasskey(), answer(201, echo));
    own.post('/own-login', authenticate(), answer(201, shown));
    own.post('/form', authenticate(form));
    own.get('/form', answer(200, failure));
    own.post('/password', answer(201, park));
    app
      .use(webauthn.router)
      .use(prefix || '/', own)
      .use(webauthn.errorHandler);
  });
}

export const faces = [
  { face: 'Nest with Express', start: nestOnExpress },
  { face: 'Nest with Fastify', start: nestOnFastify },
  { face: 'plain Express', start: plainExpress },
];
