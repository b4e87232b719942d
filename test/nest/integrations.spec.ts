import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import {
  ApiBearerAuth,
  ApiBody,
  ApiCreatedResponse,
  ApiExcludeEndpoint,
  ApiOperation,
  ApiParam,
  ApiTags,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { controllers, device, startApp } from '../support/app.js';

const open = { userEntityGuesser: RouteParamUserEntityGuesser, access: ['IS_AUTHENTICATED_FULLY'] };
const everything = {
  firewall: { registration: { enabled: true }, secondFactor: { enabled: true } },
  enrollmentLinks: { url: '/enrol' },
  controllers: {
    ...controllers,
    request: { mine: controllers.request.stepUp },
    credentials: { mine: { ...open, path: '/users/:user_id/keys' } },
    links: { mine: { ...open, path: '/users/:user_id/links' } },
  },
};

async function documented(options = {}) {
  const started = await startApp({ ...everything, ...options });
  const { paths } = SwaggerModule.createDocument(started.app, new DocumentBuilder().build());
  for (const probe of ['/me', '/verified', '/recent']) delete paths[probe];
  return { ...started, paths: JSON.parse(JSON.stringify(paths)) };
}

const schemaOf = (part) => part.content['application/json'].schema;

/** Stricter than OpenAPI: a member that the schema does not list is a fault too. */
function faultsOf(value, schema, at = '$'): string[] {
  if (!schema) return [`${at} is not documented`];
  if (value === null) return schema.nullable ? [] : [`${at} is null`];
  const type = Array.isArray(value) ? 'array' : Number.isInteger(value) ? 'integer' : typeof value;
  if (type !== schema.type || schema.enum?.includes(value) === false) return [`${at} is wrong`];
  if (schema.items) return value.flatMap((item) => faultsOf(item, schema.items, `${at}[]`));
  if (!schema.properties) return [];
  return [
    ...(schema.required ?? [])
      .filter((name) => !(name in value))
      .map((name) => `${at}.${name} is missing`),
    ...Object.keys(value).flatMap((name) =>
      faultsOf(value[name], schema.properties[name], `${at}.${name}`),
    ),
  ];
}

describe('with @nestjs/swagger', () => {
  it('gives every route a tag, a summary, its own id and its path parameters', async () => {
    const { paths } = await documented();
    const ids = [];
    for (const [path, methods] of Object.entries(paths)) {
      const names = [...path.matchAll(/{(\w+)}/g)].map(([, name]) => name);
      for (const { tags, summary, parameters, operationId } of Object.values(methods)) {
        expect(tags).toEqual(['Passkeys']);
        expect(summary).toMatch(/^[A-Z](?!.*undefined)/);
        expect(parameters).toEqual(
          names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } })),
        );
        ids.push(operationId);
      }
    }
    expect([ids.length, new Set(ids).size]).toEqual([19, 19]);
    expect(ids).toEqual(
      expect.arrayContaining(['webauthn_login_options', 'webauthn_links_mine_issue']),
    );
  });

  it('describes the bodies that the routes really take and send', async () => {
    const { paths, browser, users } = await documented();
    const [agent, key] = [browser(), device()];
    async function call(method, path, status, body?, params = {}) {
      const { requestBody, responses } = paths[path][method];
      const response = await agent[method](path.replace(/{(\w+)}/g, (_, name) => params[name]))
        .send(body)
        .expect(status);
      if (body)
        expect(faultsOf(JSON.parse(JSON.stringify(body)), schemaOf(requestBody))).toEqual([]);
      expect(
        faultsOf(response.body, schemaOf(responses[status < 400 ? status : 'default'])),
      ).toEqual([]);
      return response.body;
    }

    const creation = await call('post', '/register/options', 200, { username: 'ada' });
    await call('post', '/register', 201, { ...key.create(creation), label: 'Laptop' });
    const assertion = key.get(await call('post', '/login/options', 200, { username: 'ada' }));
    await call('post', '/login', 201, assertion);
    await call('post', '/login', 401, assertion);
    await call('post', '/devices/add/options', 200, {});
    const user = { user_id: (await users.findByName('ada')).id };
    const { credentials } = await call('get', '/users/{user_id}/keys', 200, undefined, user);
    const one = { ...user, key: credentials[0].key };
    await call('patch', '/users/{user_id}/keys/{key}', 200, { label: 'Desk' }, one);
    await call('delete', '/users/{user_id}/keys/{key}', 409, undefined, one);
    await call('post', '/users/{user_id}/links', 201, undefined, user);
    await call('delete', '/users/{user_id}/links', 200, undefined, user);
    await call('post', '/logout', 200);
    expect(paths['/login/options'].post.requestBody.required).toBe(false);
    expect(paths['/register/options'].post.requestBody.required).toBe(true);
  });

  it('lists the input of options by GET as query parameters', async () => {
    const { paths } = await documented({ firewall: { authentication: { optionsMethod: 'GET' } } });
    const { parameters, requestBody } = paths['/login/options'].get;
    expect(parameters).toContainEqual({
      name: 'username',
      in: 'query',
      required: false,
      schema: { type: 'string' },
    });
    expect(requestBody).toBeUndefined();
  });

  it("lets the app's decorators add to the description, and replace parts of it", async () => {
    const own = { type: 'object', properties: { accessToken: { type: 'string' } } };
    const decorators = [
      ApiOperation({ description: 'For admins' }),
      ApiParam({ name: 'user_id', description: 'Staff number' }),
      ApiBody({ schema: own }),
      ApiCreatedResponse({ schema: own }),
    ];
    const { paths } = await documented({
      decorators: [ApiTags('Auth'), ApiBearerAuth()],
      firewall: { logout: { decorators: [ApiExcludeEndpoint()] } },
      controllers: { creation: { byAdmin: { ...controllers.creation.byAdmin, decorators } } },
    });
    const operation = paths['/admin/users/{user_id}/devices/add'].post;
    expect(operation).toMatchObject({
      tags: ['Auth'],
      security: [{ bearer: [] }],
      summary: 'Finish adding a passkey',
      description: 'For admins',
      parameters: [{ name: 'user_id', description: 'Staff number' }],
    });
    expect([operation.requestBody, operation.responses[201]].map(schemaOf)).toEqual([own, own]);
    expect(paths['/logout']).toBeUndefined();
  });
});

describe('with @nestjs/event-emitter', () => {
  const LOGIN = 'webauthn.authentication.succeeded';

  @Injectable()
  class Audit {
    logins = [];
    all = [];

    @OnEvent(LOGIN)
    onLogin({ userId, endpoint }) {
      this.logins.push({ userId, endpoint });
    }

    @OnEvent('webauthn.**')
    onAny(event) {
      this.all.push(event);
    }
  }

  @Injectable()
  class Broken {
    @OnEvent(LOGIN, { suppressErrors: false })
    async reject() {
      throw new Error('mail is down');
    }

    @OnEvent(LOGIN)
    hang() {
      return new Promise(() => {});
    }
  }

  async function start(providers, options = {}) {
    const started = await startApp(
      {},
      { imports: [EventEmitterModule.forRoot(options)], providers },
    );
    const { authenticator, user } = await started.member('ada');
    const enter = () => logIn(started.browser(), authenticator);
    return {
      ...started,
      user,
      enter,
      audit: started.app.get(Audit),
      emitter: started.app.get(EventEmitter2),
    };
  }

  it.each([{}, { global: false }])(
    'tells @OnEvent listeners of a login, given %j',
    async (options) => {
      const { audit, enter, user } = await start([Audit], options);
      await enter();
      expect(audit.logins).toEqual([{ userId: user.id, endpoint: 'login' }]);
    },
  );

  it('serves wildcard, catch-all and one-time listeners', async () => {
    const { audit, emitter, enter } = await start([Audit], { wildcard: true });
    const [any, wild, once] = [[], [], []];
    emitter.onAny((name) => any.push(name));
    emitter.on('webauthn.**', function () {
      wild.push(this.event);
    });
    emitter.once(LOGIN, (event) => once.push(event));
    audit.all = [];
    await enter();
    await enter();
    const names = ['webauthn.options.created', LOGIN, 'webauthn.options.created', LOGIN];
    expect([any, wild, audit.all.length, once.length]).toEqual([names, names, 4, 1]);
  });

  it('logs in, and reaches later listeners, though some throw, reject or hang', async () => {
    const { audit, emitter, enter, log } = await start([Broken, Audit]);
    emitter.prependListener(LOGIN, () => {
      throw new Error('queue is full');
    });
    expect((await enter()).status).toBe(201);
    expect(audit.logins).toHaveLength(1);
    expect(log.join('\n')).toContain('queue is full');
    expect(log.join('\n')).toContain('mail is down');
  });
});
