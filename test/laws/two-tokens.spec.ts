import { expect, it } from '@jest/globals';
import { JwtService } from '@nestjs/jwt';
import { verify } from 'nestjs-webauthn/testing';
import { device } from '../support/app.js';
import { A, B, at, relyingParty } from '../support/tenants.js';
import { enrol, enter, holds, own, paths, startShop } from './shop.js';

const RECENT = 'IS_RECENTLY_VERIFIED';
const jwt = new JwtService({ secret: 'x' });
const tokens = {
  onSuccess: ({ token }) => ({ body: { jwt: jwt.sign({ sub: token.userId, webauthn: token }) } }),
  resolveToken({ headers }) {
    if (!headers.authorization) return null;
    const { sub, webauthn } = jwt.verify(headers.authorization.slice('Bearer '.length));
    return { userId: sub, token: webauthn };
  },
};
const more = { request: { stepUp: { ...own, ...paths('/verify'), successHandler: tokens } } };

it.each([
  ['userId', 'id'],
  ['sub', 'id'],
  ['sub', 'name'],
])(
  'lends no proof to the user whose cookie the guard reads, as %s with their %s',
  async (claim, by) => {
    function guard(request, _, next) {
      const cookie = /jwt=([^;]+)/.exec(request.headers.cookie ?? '')?.[1];
      if (cookie) request.user = { [claim]: jwt.verify(cookie).sub };
      next();
    }
    const firewall = { stateless: true, tokenResolver: tokens, successHandler: tokens };
    const shop = await startShop({ more, firewall }, [guard]);
    const [ada, eve] = [await shop.member('ada'), await shop.member('eve')];
    const withEvesProof = (sub: string) =>
      shop
        .browser()
        .set({ Cookie: `jwt=${jwt.sign({ sub })}`, Authorization: `Bearer ${eve.reply.body.jwt}` });

    expect(await holds(withEvesProof(by === 'id' ? eve.id : 'eve'), RECENT)).toBe('200');
    expect(await holds(withEvesProof('idp|4711'), RECENT)).toBe('200');
    expect(await holds(withEvesProof(by === 'id' ? ada.id : 'ada'), RECENT)).toBe(
      '401 not_authenticated',
    );
  },
);

it("keeps a token's proof at its tenant, also beside a session of another", async () => {
  const users = {
    [A]: [{ id: '1', name: 'eve' }],
    [B]: [
      { id: '1', name: 'boss' },
      { id: '2', name: 'eve' },
    ],
  };
  const finder =
    (member: string) =>
    async (value, { rpId }) =>
      users[rpId].find((user) => user[member] === value) ?? null;
  const { browser, byPassword } = await startShop({
    relyingParty,
    more,
    userProvider: { findById: finder('id'), findByName: finder('name'), describe: (user) => user },
    firewall: { registration: { enabled: false }, tokenResolver: tokens },
  });
  const [keyA, keyB] = [A, B].map((host) => device({ origin: `http://${host}:3000` }));
  const bearer = at(A, browser().set('Authorization', `Bearer ${jwt.sign({ sub: '1' })}`));
  await enrol(bearer, keyA);
  const { body } = await verify(bearer, keyA, { resultPath: '/verify' });
  const session = browser();
  await byPassword('2', at(B, session));
  await enrol(at(B, session), keyB);
  await enter(at(B, session), keyB);
  expect(await holds(at(B, session), RECENT)).toBe('200');

  session.set('Authorization', `Bearer ${body.jwt}`);
  expect(await holds(at(B, session), RECENT)).toBe('401 not_authenticated');
});
