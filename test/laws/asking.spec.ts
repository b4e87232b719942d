import { Controller, Get, Req, UseGuards } from '@nestjs/common';
import { describe, expect, it } from '@jest/globals';
import { AuthGuard } from '@nestjs/passport';
import { CurrentToken } from 'nestjs-webauthn';
import { signUp } from 'nestjs-webauthn/testing';
import { device, startApp } from '../support/app.js';
import { RECENT, bearer, jwt, stateless, useJwt } from './jwt-guards.js';
import { me, serverSessions, startShop } from './shop.js';

let app;
const asking = (ask) => ({ canActivate: (context) => ask(context.switchToHttp().getRequest()) });
const byAttribute = asking((request) => app.service.isGranted(request, RECENT));
const byToken = asking(async (request) => !!(await app.service.getToken(request))?.userVerified);

@Controller()
class Routes {
  @Get('token') @UseGuards(AuthGuard('jwt')) token(@Req() request, @CurrentToken() token) {
    return { as: request.user.name, token };
  }

  @Get('role') @UseGuards(AuthGuard('jwt')) async role(@Req() request) {
    await app.service.isGranted(request, 'ROLE_ADMIN');
    return { as: request.user.name, token: await app.service.getToken(request) };
  }

  @Get('by-attribute') @UseGuards(byAttribute, AuthGuard('jwt')) byAttribute(@Req() { user }) {
    return { as: user.name };
  }

  @Get('by-token') @UseGuards(byToken, AuthGuard('jwt')) byToken(@Req() { user }) {
    return { as: user.name };
  }
}

async function start() {
  app = await startApp({ firewall: stateless }, { session: false, controllers: [Routes] });
  const loggedOut = new Set();
  useJwt(({ sub, partner }) => partner ?? (!loggedOut.has(sub) && app.users.findById(sub)));
  const join = async (username) => ({
    token: (await signUp(app.browser(), device(), { username })).body.jwt,
    id: (await app.users.findByName(username)).id,
  });
  const get = (path, cookie, token) =>
    app
      .browser()
      .get(path)
      .set({ Cookie: `jwt=${cookie}`, ...bearer(token) });
  return { ada: await join('ada'), eve: await join('eve'), loggedOut, get };
}

describe('asking who is calling', () => {
  it.each(['/token', '/role'])("leaves %s with the user of the app's guard", async (path) => {
    const { ada, eve, loggedOut, get } = await start();
    loggedOut.add(ada.id);
    expect((await get(path, ada.token, ada.token)).status).toBe(401);
    expect((await get(path, eve.token, ada.token)).body).toEqual({ as: 'eve', token: null });
  });

  it('leaves a caller in place who has no account', async () => {
    const { ada, get } = await start();
    const partner = jwt.sign({ partner: { id: 'p7', name: 'partner', roles: [] } });
    expect((await get('/token', partner, ada.token)).body.as).toBe('partner');
  });

  it("leaves a session's user in place on Express, beside another's bearer token", async () => {
    const shop = await startShop({
      firewall: { tokenResolver: stateless.tokenResolver },
      routes: (routes) =>
        routes.get('/token', async (request, response) => {
          const token = await shop.service.getToken(request);
          response.json({ as: request.user.name, token });
        }),
    });
    const [ada, eve] = [await shop.member('ada'), await shop.member('eve')];
    const { body } = await eve.agent.get('/token').set(bearer(jwt.sign({ sub: ada.id })));
    expect(body).toEqual({ as: 'eve', token: null });
  });

  it.each(['/by-attribute', '/by-token'])(
    "in a guard of the app's at %s lends the proof to nobody whom a later guard seats",
    async (path) => {
      const { ada, eve, get } = await start();
      const password = jwt.sign({ sub: ada.id });
      expect((await get(path, eve.token, eve.token)).body).toEqual({ as: 'eve' });
      expect((await get(path, password, password)).status).toBe(403);
      expect((await get(path, password, eve.token)).body.errorCode).toBe('not_authenticated');
    },
  );
});

describe('middleware that asks at every request', () => {
  it.each([
    [['PUBLIC_ACCESS'], 200, '200'],
    [[RECENT], 401, '401 not_authenticated'],
  ])('beside a guard for %j answers a change of account with %i', async (roles, status, after) => {
    const ask = (request, _, next) => void shop.service.getToken(request).then(() => next(), next);
    const logIn = async (request, _, next) =>
      request.logIn(await shop.users.findByName('bob'), next);
    const shop = await startShop(
      {
        accessControl: [{ path: '/local', roles }],
        routes: (routes) => routes.post('/local', logIn, (_, response) => response.json({})),
      },
      [...serverSessions(), ask],
    );
    const [ada] = [await shop.member('ada'), await shop.member('bob')];
    await ada.agent.post('/local').expect(status);
    expect(await me(ada.agent)).toBe(after);
  });
});
