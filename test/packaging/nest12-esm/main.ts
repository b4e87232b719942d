import assert from 'node:assert/strict';
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import { CurrentToken, IsGranted, WebauthnModule, type WebauthnToken } from 'nestjs-webauthn';
import { SoftwareAuthenticator, logIn, signUp } from 'nestjs-webauthn/testing';
import passport from 'passport';
import supertest from 'supertest';

const origin = 'http://localhost:3000';

@Controller()
class MeController {
  @Get('me')
  @IsGranted('IS_USER_VERIFIED')
  me(@CurrentToken() token: WebauthnToken) {
    return token;
  }
}

@Module({
  imports: [
    WebauthnModule.forRoot({
      relyingParty: { id: 'localhost', name: 'Example', origins: [origin] },
      firewall: { registration: { enabled: true } },
      pages: true,
    }),
  ],
  controllers: [MeController],
})
class AppModule {}

const app = await NestFactory.create(AppModule, { logger: ['error'] });
app.use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session());
await app.listen(0, '127.0.0.1');

const device = new SoftwareAuthenticator({ origin });
const [first, second] = [0, 1].map(() => supertest.agent(app.getHttpServer()));
assert.equal((await signUp(first, device, { username: 'ada' })).status, 201);
await second.get('/me').expect(401);
assert.equal((await logIn(second, device)).status, 201);
assert.equal((await second.get('/me')).body.userVerified, true);
await second.get('/webauthn/elements.js').expect(/webauthn-login/);
await app.close();
console.log(`Signed up and logged in on Node ${process.version}.`);
