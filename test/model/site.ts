import { randomUUID } from 'node:crypto';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  LoginRefusedError,
  MemoryStore,
  RouteParamUserEntityGuesser,
} from 'nestjs-webauthn';
import { ATTRIBUTES, TENANTS, type Account } from './model.js';

// The app under test, as far as it is the same on every face.

export const originOf = (tenant: string) => `http://${tenant}:3000`;

const ceremonyAt = (path: string) => ({ optionsPath: `${path}/options`, resultPath: path });
const mine = { userEntityGuesser: CurrentUserEntityGuesser, access: ['IS_AUTHENTICATED_FULLY'] };
const byAdmin = { userEntityGuesser: RouteParamUserEntityGuesser, access: ['ROLE_ADMIN'] };
const open = { access: ['PUBLIC_ACCESS'] };

/** Stands for a login of the app's own, which the module cannot read. */
const byHeader = {
  findUserEntity: (request, { users }) => users.findOneByUserId(request.headers['x-user']),
};

export class Site {
  readonly store = new MemoryStore();
  readonly users = new Map<string, object>();
  /** What each of the app's bearer tokens says. */
  readonly tokens = new Map<string, string>();
  /** Awaited by a slow request, once it has been let in. */
  pause = async () => {};

  constructor(readonly isStateless: boolean) {}

  add({ id, tenant, isAdmin, hasPassword }: Account) {
    const roles = isAdmin ? ['ROLE_ADMIN'] : [];
    this.users.set(`${tenant} ${id}`, { id, name: id, tenant, roles, hasOtherLogin: hasPassword });
  }

  hide({ id, tenant }: Account) {
    this.users.delete(`${tenant} ${id}`);
  }

  /** `guard` lets every request through, in the face's own form. */
  options(guard: object) {
    const find = async (id, context) => this.users.get(`${context.rpId} ${id}`) ?? null;
    const successHandler = { onSuccess: (context) => this.#onSuccess(context) };
    const resolveToken = ({ headers }) =>
      JSON.parse(this.tokens.get(headers.authorization) ?? 'null');
    const create = async ({ name }, { rpId }) => {
      this.add({ id: name, tenant: rpId, hasPassword: false, isAdmin: false, isDisabled: false });
      return find(name, { rpId });
    };
    const checkUser = ({ request }) => {
      if (request.body.isChecked) throw new LoginRefusedError();
    };
    return {
      relyingParty: { tenants: TENANTS.map((id) => ({ id, name: id, origins: [originOf(id)] })) },
      userProvider: { findById: find, findByName: find, describe: (user) => user, create },
      store: this.store,
      rateLimit: false as const,
      enrollmentLinks: { url: '/enrol' },
      accessControl: ATTRIBUTES.map((name, index) => ({ path: `/ruled/${index}`, roles: [name] })),
      firewall: {
        secondFactor: { enabled: true },
        registration: { enabled: true },
        userChecker: { checkUser },
        successHandler,
        ...(this.isStateless && { stateless: true, tokenResolver: { resolveToken } }),
      },
      controllers: {
        creation: {
          mine: { ...ceremonyAt('/my/enrol'), ...mine, successHandler },
          byAdmin: { ...ceremonyAt('/users/:user_id/enrol'), ...byAdmin, successHandler },
          guarded: {
            ...ceremonyAt('/guarded-enrol'),
            userEntityGuesser: byHeader,
            guards: [guard],
            successHandler,
          },
          byLink: {
            ...ceremonyAt('/redeem'),
            ...open,
            userEntityGuesser: EnrollmentLinkUserEntityGuesser,
            successHandler,
          },
        },
        request: {
          mine: { ...ceremonyAt('/my/verify'), ...mine, successHandler },
          anyone: { ...ceremonyAt('/verify'), ...open, successHandler },
        },
        credentials: {
          mine: { path: '/my/passkeys', ...mine },
          byAdmin: { path: '/users/:user_id/passkeys', ...byAdmin, admin: true },
        },
        links: {
          mine: { path: '/my/links', ...mine },
          byAdmin: { path: '/users/:user_id/links', ...byAdmin },
        },
      },
    };
  }

  /** The app's own routes, at `POST /app/:name`. Each returns the body of its reply. */
  readonly routes = {
    granted: async (request, _response, service) => {
      const granted: boolean[] = [];
      for (const name of ATTRIBUTES) granted.push(await service.isGranted(request, name));
      return { granted, user: granted[0] ? request.user : null };
    },
    user: async (request) => ({ user: request.user ?? null }),
    password: async (request) => {
      const user = this.users.get(`${request.headers.host} ${request.body.userId}`);
      return this.#logIn(request, user, null);
    },
    park: (request, response, service) =>
      service.requireSecondFactor({ request, response }, request.body.userId),
    again: async (request, _response, service) => {
      // With sessions it trusts `req.user`, as an app does that saves a changed profile.
      const token = this.isStateless ? await service.getToken(request) : null;
      const { user } = request;
      await this.pause();
      return this.#logIn(request, user, token);
    },
    refresh: async (request, _response, service) => {
      const claims = JSON.parse(this.tokens.get(request.body.refreshToken) ?? '{}');
      return this.#sign(await service.resumeLogin(claims, request));
    },
    write: async (request) => {
      await this.pause();
      if (request.session) request.session.note = randomUUID();
      return {};
    },
  };

  /** The reply of a route behind the form login. */
  afterForm(request) {
    return this.#onSuccess({ ...request.authInfo, request }).body;
  }

  async #logIn(request, user, token) {
    if (!user) return { isRefused: true };
    if (this.isStateless) return this.#sign({ userId: user.id, rpId: user.tenant, token });
    await new Promise((done, fail) =>
      request.logIn(user, (error) => (error ? fail(new Error(error)) : done(null))),
    );
    return {};
  }

  /** Signs whatever it is handed, as a careless app would. */
  #onSuccess({ request, token, credential }) {
    if (request.body.handler === 'throws') throw new Error('The handler failed.');
    if (request.body.handler === 'refuses') return { status: 403, body: {} };
    const signed =
      this.isStateless && token && this.#sign({ userId: token.userId, rpId: token.rpId, token });
    return { body: { key: credential.key, ...signed } };
  }

  #sign(claims: object) {
    const bearer = `Bearer ${randomUUID()}`;
    this.tokens.set(bearer, JSON.stringify(claims));
    return { bearer };
  }
}
