import { Controller, Get, Req, UseGuards } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { AuthGuard } from '@nestjs/passport';
import { IsGranted, MemoryUserProvider } from 'nestjs-webauthn';
import passport from 'passport';
import { ExtractJwt, Strategy } from 'passport-jwt';

// An app whose own guard reads a cookie first, and whose resolver reads only the bearer token.

export const RECENT = 'IS_RECENTLY_VERIFIED';
export const jwt = new JwtService({ secret: 'x' });
export const tokens = {
  onSuccess: ({ token }) =>
    token ? { body: { jwt: jwt.sign({ sub: token.userId, webauthn: token }) } } : undefined,
  resolveToken({ headers }) {
    if (!headers.authorization) return null;
    const { sub, webauthn } = jwt.verify(headers.authorization.slice(7));
    return { userId: sub, token: webauthn };
  },
};
export const stateless = {
  stateless: true,
  registration: { enabled: true },
  tokenResolver: tokens,
  successHandler: tokens,
};
export const fromCookie = ({ headers }) => /jwt=([^;]+)/.exec(headers.cookie ?? '')?.[1] ?? null;
export const useJwt = (validate) =>
  passport.use(
    'jwt',
    new Strategy(
      {
        secretOrKey: 'x',
        jwtFromRequest: ExtractJwt.fromExtractors([
          fromCookie,
          ExtractJwt.fromAuthHeaderAsBearerToken(),
        ]),
      },
      (claims, done) => Promise.resolve(validate(claims)).then((user) => done(null, user)),
    ),
  );
export const bearer = (token) => ({ Authorization: `Bearer ${token}` });
export const accessControl = [{ path: '/by-rule', roles: [RECENT] }];

const actor = (user) => ({ actsFor: user.sub ?? user.id ?? user.email });

@Controller()
export class Bank {
  @Get('by-rule') @UseGuards(AuthGuard('jwt')) byRule(@Req() { user }) {
    return actor(user);
  }

  @Get('guard-above') @UseGuards(AuthGuard('jwt')) @IsGranted(RECENT) above(@Req() { user }) {
    return actor(user);
  }

  @Get('guard-below') @IsGranted(RECENT) @UseGuards(AuthGuard('jwt')) below(@Req() { user }) {
    return actor(user);
  }
}

/** A provider whose `describe` makes the id "undefined" of a token's claims. */
export function stringifyingUsers() {
  const users = new MemoryUserProvider();
  return {
    findById: (id) => users.findById(id),
    findByName: (name) => users.findByName(name),
    create: (input, context) => users.create(input, context),
    describe: ({ id, name, roles }) => ({ id: String(id), name, roles }),
  };
}
