import { describe, expect, it } from '@jest/globals';
import supertest from 'supertest';
import { faces, startExpress } from '../faces/faces.js';
import { relyingParty } from '../support/app.js';
import { outcome } from './steps.js';

/** An Express app with one route under each kind of check. `ran` lists those that were reached. */
async function guardedRoutes(vote, first = (_request, _response, next) => next()) {
  const ran: string[] = [];
  const options = {
    relyingParty,
    voters: [{ supports: (name) => name === 'MAY', vote }],
    accessControl: [{ path: '/ruled', roles: ['MAY'] }],
  };
  const { server } = await startExpress(options, (app, webauthn) => {
    const route = (request, response) => (ran.push(request.path), response.json({}));
    app.use(first, webauthn.router);
    app.post('/ruled', route);
    app.post('/granted', webauthn.isGranted('MAY'), route);
    app.post('/confirmed', webauthn.confirmWithPasskey(), route);
    app.post('/form', webauthn.authenticate({ failureRedirect: '/sign-in' }), route);
    app.use(route);
  });
  return { ran, client: supertest(server) };
}

describe('a request that Express middleware has not admitted never reaches the route', () => {
  it.each([undefined, 'route', 'router'])('when a voter rejects with %s', async (reason) => {
    const { ran, client } = await guardedRoutes(() => Promise.reject(reason));
    for (const path of ['/ruled', '/granted']) await client.post(path).expect(500);
    expect(ran).toEqual([]);
  });

  it('when other middleware holds the reply back', async () => {
    const holdBack = (_request, response, next) => {
      const end = response.end.bind(response);
      let isHeld = false;
      response.end = (...input) => {
        if (!isHeld) setImmediate(() => end(...input));
        isHeld = true;
      };
      next();
    };
    const { ran, client } = await guardedRoutes(() => false, holdBack);
    for (const path of ['/ruled', '/granted', '/confirmed', '/form']) {
      await client.post(path).catch(() => null);
    }
    expect(ran).toEqual([]);
  });
});

describe.each(faces)('a form login on $face', ({ start }) => {
  it('opens no session for a client that is past the rate limit', async () => {
    const { server } = await start({ relyingParty, rateLimit: { requests: 1 } });
    const post = () => supertest(server).post('/form').send({ _assertion: '{}' });
    await post().expect(303);
    const reply = await post();
    expect(await outcome(reply)).toBe('429 rate_limited');
    expect(reply.headers['set-cookie']).toBeUndefined();
  });
});
