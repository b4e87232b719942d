// Nest and Passport with routes of the app's own. As the tutorial, it keeps the challenge in the
// session and verifies with SimpleWebAuthn. As the floor, it makes a session and verifies nothing.
import { Get, HttpCode, Post, Req, UnauthorizedException, UseGuards } from '@nestjs/common';
import { AuthGuard } from '@nestjs/passport';
import * as simple from '@simplewebauthn/server';
import passport from 'passport';
import CustomStrategy from 'passport-custom';
import { ORIGIN } from '../lib/product.js';
import { controllerOf, startNest } from './nest.js';
import { serve } from './serve.js';

const isFloor = process.env.FLOOR === '1';
const expected = { expectedOrigin: ORIGIN, expectedRPID: 'localhost' };
const [users, passkeys] = [new Map(), new Map()];

async function startSignUp({ body, session }) {
  const site = { rpName: 'Bench', rpID: 'localhost' };
  const options = await simple.generateRegistrationOptions({ ...site, userName: body.username });
  Object.assign(session, { challenge: options.challenge, name: body.username });
  return options;
}

async function finishSignUp({ body: response, session: { challenge, name } }) {
  const input = { ...expected, response, expectedChallenge: challenge };
  const { credential } = (await simple.verifyRegistrationResponse(input)).registrationInfo;
  users.set(name, { name });
  passkeys.set(credential.id, { credential, name });
  return { status: 'ok' };
}

async function startLogin({ session }) {
  if (isFloor) return { challenge: 'AAAA', rpId: 'localhost' };
  const options = await simple.generateAuthenticationOptions({ rpID: 'localhost' });
  session.challenge = options.challenge;
  return options;
}

async function validate({ body: response, session }) {
  const { credential, name } = passkeys.get(response.id);
  if (isFloor) return users.get(name);
  const input = { ...expected, response, credential, expectedChallenge: session.challenge };
  const { verified, authenticationInfo } = await simple.verifyAuthenticationResponse(input);
  if (!verified) throw new UnauthorizedException();
  credential.counter = authenticationInfo.newCounter;
  return users.get(name);
}

class LoginGuard extends AuthGuard('by-hand') {
  async canActivate(context) {
    await super.canActivate(context);
    await super.logIn(context.switchToHttp().getRequest());
    return true;
  }
}

const strategy = (request, done) => void validate(request).then((user) => done(null, user), done);
passport.use('by-hand', new CustomStrategy(strategy));
passport.serializeUser((user, done) => done(null, user.name));
passport.deserializeUser((name, done) => done(null, users.get(name)));

const routes = controllerOf([
  [[Post('register/options'), HttpCode(200)], Req(), startSignUp],
  [[Post('register')], Req(), finishSignUp],
  [[Post('login/options'), HttpCode(200)], Req(), startLogin],
  [[Post('login'), UseGuards(LoginGuard)], Req(), () => ({ status: 'ok' })],
  [[Get('me')], Req(), (request) => request.user],
]);
serve((await startNest({ controllers: [routes] })).getHttpServer());
