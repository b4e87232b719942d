import { describe, it } from '@jest/globals';
import { Controller, Post } from '@nestjs/common';
import fc from 'fast-check';
import { ConfirmWithPasskey, WebauthnService } from 'nestjs-webauthn';
import { startManaged, tokenOf } from '../features/managed-app.js';
import { optionsAt, outcomeOf } from '../support/answers.js';
import { device } from '../support/app.js';
import { damage, damaged, json, jsonObject, pick, place, withMember } from './inputs.js';
import { TIMEOUT, tryAll } from './runs.js';
import { decode, withField } from './samples.js';

/** The app's own parser refuses any other JSON, with a reply of its own. */
const body = fc.oneof({ arbitrary: jsonObject, weight: 5 }, fc.array(json, { maxLength: 2 }));

/** A change to a response that answers a live ceremony, so that it gets past the first look-up. */
const change = fc.oneof(
  fc.record({ at: place, value: json }),
  fc.record({ at: place, harm: damage }),
  fc.record({ outputs: jsonObject }),
);

function changed(credential, { at, value, harm, outputs }) {
  if (outputs) return { ...credential, clientExtensionResults: outputs };
  if (!harm) return withMember(credential, at, value);
  const fields = Object.entries(credential.response).filter(([, v]) => typeof v === 'string');
  const [name, text] = pick(fields, at);
  return withField(credential, name, damaged(decode(text), harm));
}

@Controller()
class PaymentController {
  @Post('pay')
  @ConfirmWithPasskey()
  pay() {
    return {};
  }
}

/** An app with every kind of route, and an administrator who is logged in. */
async function start() {
  const firewall = { registration: { enabled: true }, secondFactor: { enabled: true } };
  const configure = (nest) =>
    nest.use('/park', async (request, response) => {
      const passkeys = nest.get(WebauthnService);
      response.json(await passkeys.requireSecondFactor({ request, response }, ada.user.id));
    });
  const app = await startManaged(
    { firewall, rateLimit: false },
    { controllers: [PaymentController], configure },
  );
  const ada = await app.member('ada', { roles: ['ROLE_ADMIN'] });
  const [key] = await app.keysOf(ada.user);

  async function judge(request) {
    const reply = await request;
    const isCoded = reply.status < 500 && typeof reply.body.errorCode === 'string';
    if (reply.status < 300 || isCoded) return outcomeOf(reply);
    throw new Error(`${reply.status} ${reply.text}\n${app.log.at(-1)}`);
  }
  return { ...app, ...ada, key, judge };
}

const holds = (title, test) => it(title, test, TIMEOUT);

describe.each([
  'post /login/options',
  'post /login',
  'post /register/options',
  'post /register',
  'post /login/second-factor/options',
  'post /login/second-factor',
  'post /logout',
  'post /devices/add/options',
  'post /devices/add',
  'post /enrol/options',
  'post /enrol',
  'post /verify/options',
  'post /verify',
  'patch /devices/:key',
  'delete /devices/:key',
  'post /admin/users/:id/links',
  'delete /admin/users/:id/links',
  'post /pay',
])('%s', (route) => {
  holds('answers any JSON with a result or a coded refusal', async () => {
    const { agent, user, key, judge } = await start();
    const [method, path] = route.replace(':key', key).replace(':id', user.id).split(' ');
    if (path.includes('second-factor')) await agent.post('/park').expect(200);
    await tryAll(30, body, (value) => judge(agent[method](path).send(value)));
  });
});

describe('a damaged answer to a live ceremony gets a result or a coded refusal', () => {
  for (const path of ['/register', '/devices/add', '/enrol']) {
    holds(`at ${path}`, async () => {
      const { agent, user, key, keysOf, service, judge } = await start();
      let count = 0;
      await tryAll(60, change, async (input) => {
        const link =
          path === '/enrol' && (await agent.post(`/admin/users/${user.id}/links`).expect(201));
        const token = link ? tokenOf(link.body) : undefined;
        const options = await optionsAt(agent, path, { username: `user${count++}`, token });
        const answer = changed({ ...device().create(options), token }, input);
        const outcome = await judge(agent.post(path).send(answer));
        // Harmless changes enrol, and a full account would get no more options.
        for (const added of await keysOf(user)) {
          if (added !== key) await service.removeCredential(user.id, added);
        }
        return outcome;
      });
    });
  }

  for (const path of ['/login', '/verify', '/login/second-factor']) {
    holds(`at ${path}`, async () => {
      const { agent, authenticator, judge } = await start();
      await tryAll(60, change, async (input) => {
        const opening = path.endsWith('factor') ? '/park' : `${path}/options`;
        const { body: options } = await agent.post(opening).expect(200);
        return judge(agent.post(path).send(changed(authenticator.get(options), input)));
      });
    });
  }

  holds('in the header of a confirmed request', async () => {
    const { agent, authenticator, judge } = await start();
    await tryAll(60, change, async (input) => {
      const { options } = (await agent.post('/pay').expect(403)).body;
      const text = JSON.stringify(changed(authenticator.get(options), input));
      // Node refuses headers past 16 KiB before any route sees them.
      const header = Buffer.from(text).toString('base64url').slice(0, 12_000);
      return judge(agent.post('/pay').set('X-Webauthn-Assertion', header));
    });
  });
});
