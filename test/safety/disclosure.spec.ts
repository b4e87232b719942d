import { describe, expect, it } from '@jest/globals';
import { MemoryStore } from 'nestjs-webauthn';
import { logIn, signUp } from 'nestjs-webauthn/testing';
import { device, relyingParty, startApp } from '../support/app.js';
import { finish, forged, open, outage, outcome } from './steps.js';

async function listed(app, username: string) {
  return (await open(app.browser(), '/login', { username })).allowCredentials;
}

/** A device that claims this ID, with a key and a handle of its own. */
function impostor(credentialId: string) {
  const key = device();
  const user = { id: 'aW1wb3N0b3I', name: 'eve', displayName: 'Eve' };
  key.create(
    { rp: { id: 'localhost', name: '' }, user, challenge: '', pubKeyCredParams: [] },
    { credentialId },
  );
  return key;
}

describe('login does not reveal accounts', () => {
  it('gives a name the same decoys in any spelling, with or without an account', async () => {
    const app = await startApp();
    const decoys = await listed(app, 'zoé');
    expect(decoys).not.toEqual([]);
    for (const name of ['zoé', 'ZOÉ', ' zoe\u0301 '])
      expect(await listed(app, name)).toEqual(decoys);
    expect(await listed(app, 'bob')).not.toEqual(decoys);
    await app.users.create({ name: 'Zoé' });
    expect(await listed(app, 'zoé')).toEqual(decoys);
  });

  it("follows the provider's canonical name", async () => {
    const app = await startApp();
    Object.assign(app.users, { canonicalName: (name) => name.replaceAll('.', '') });
    expect(await listed(app, 'a.da')).toEqual(await listed(app, 'ada'));
  });

  it('derives decoys from the configured secret, or else from that of the store', async () => {
    const decoys = async (options) => listed(await startApp(options), 'ada');
    const [store, secret] = [new MemoryStore(), 's'.repeat(32)];
    expect(await decoys({ store })).toEqual(await decoys({ store }));
    expect(await decoys({ store })).not.toEqual(await decoys({}));
    expect(await decoys({ secret })).toEqual(await decoys({ secret }));
    expect(await decoys({ secret })).not.toEqual(await decoys({ secret: 't'.repeat(32) }));
  });

  it('gives real and unknown names options of one shape', async () => {
    const app = await startApp();
    await app.member('ada');
    const shape = async (username) => {
      const options = await open(app.browser(), '/login', { username });
      return {
        ...options,
        challenge: options.challenge.length,
        allowCredentials: Object.keys(options.allowCredentials[0]),
      };
    };
    expect(await shape('nobody')).toEqual(await shape('ada'));
  });

  it.each([
    {},
    { userHandle: null },
    { userHandle: '' },
    { userPresent: false },
    { backupEligible: true },
    { backupState: true },
    { origin: 'https://other.example' },
    { rpId: 'other.example' },
    { clientData: { type: 'webauthn.create' } },
  ])('answers a decoy ID as a real one, for a forgery with %j', async (changes) => {
    const app = await startApp({
      relyingParty: { ...relyingParty, strict: true },
    });
    await app.member('ada');
    await app.member('edna', { algorithm: -8 });
    await app.member('bob');
    await app.users.create({ name: 'keyless' });
    const replies = async (name) => {
      const [{ id: credentialId }] = await listed(app, name);
      const seen: unknown[] = [];
      for (const username of [name, undefined, 'bob']) {
        const flow = { username, overrides: { ...changes, credentialId } };
        const { status, body } = await logIn(app.browser(), impostor(credentialId), flow);
        expect(status).toBe(401);
        seen.push(body);
      }
      return seen;
    };
    const real = await replies('ada');
    for (const name of ['edna', 'keyless', 'nobody']) expect(await replies(name)).toEqual(real);
  });

  it('refuses to register a decoy ID, as it does a real one', async () => {
    const app = await startApp();
    const [{ id: credentialId }] = await listed(app, 'nobody');
    const reply = signUp(app.browser(), device(), { username: 'eve', overrides: { credentialId } });
    expect(await outcome(reply)).toBe('409 credential_taken');
  });

  it('knows its decoys by their tag, so an altered one is merely unknown', async () => {
    const app = await startApp();
    const id = Buffer.from((await listed(app, 'nobody'))[0].id, 'base64url');
    id[0] ^= 1;
    expect(await outcome(logIn(app.browser(), impostor(id.toString('base64url'))))).toBe(
      '401 credential_unknown',
    );
  });
});

describe('a wrong signal deletes working passkeys', () => {
  it('so one is sent when the store says that it has no such credential', async () => {
    const app = await startApp();
    const { authenticator, user } = await app.member('ada');
    await app.store.eraseUser(user.id);
    const options = { rpId: 'localhost', credentialId: authenticator.credentials[0].id };
    const { body } = await logIn(app.browser(), authenticator);
    expect(body.signals).toEqual([{ type: 'unknownCredential', options }]);
  });

  it.each([
    ['store', 'takeCeremony'],
    ['store', 'findCredential'],
    ['store', 'recordUse'],
    ['users', 'findById'],
  ])('so none is sent when %s.%s fails', async (part, method) => {
    const app = await startApp();
    const { authenticator } = await app.member('ada');
    app[part][method] = outage;
    const reply = await logIn(app.browser(), authenticator);
    expect(await outcome(reply)).toBe('503 store_unavailable');
    expect(reply.body).not.toHaveProperty('signals');
  });

  it('so none is sent for an account that may be enabled again', async () => {
    const app = await startApp();
    const { authenticator, user } = await app.member('ada');
    await app.users.remove(user);
    const reply = await logIn(app.browser(), authenticator);
    expect(await outcome(reply)).toBe('401 account_unavailable');
    expect(reply.body).not.toHaveProperty('signals');
  });
});

describe('secrets stay put', () => {
  it('so the log holds no challenge, whatever becomes of the ceremony', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada');
    const start = app.log.length;
    const answers = [
      (options) => authenticator.get(options),
      (options) => forged(authenticator.get(options)),
      (options) =>
        authenticator.get(options, { clientData: { challenge: `${options.challenge}=` } }),
      (options) => authenticator.get(options, { clientDataJSON: (json) => json.slice(0, -1) }),
      (options) => authenticator.get(options, { origin: 'https://other.example' }),
    ];
    for (const answer of answers) {
      const options = await open(agent, '/login');
      for (const path of ['/login', '/verify']) await finish(agent, path, answer(options));
      expect(app.log.join('\n')).not.toContain(options.challenge.slice(0, 12));
    }
    expect(app.log.length - start).toBeGreaterThanOrEqual(answers.length * 2);
  });

  it('so the store gets no challenge that its errors could repeat in the log', async () => {
    const app = await startApp();
    const save = app.store.saveCeremony.bind(app.store);
    const saved: string[] = [];
    app.store.saveCeremony = (key, ceremony, discardAt) => {
      saved.push(`${key} ${ceremony}`);
      return save(key, ceremony, discardAt);
    };
    const { challenge } = await open(app.browser(), '/login');
    expect(saved).toEqual([expect.not.stringContaining(challenge)]);
  });

  it('so the log holds no raw text of a user', async () => {
    const app = await startApp();
    const { agent, authenticator } = await app.member('ada');
    const text = 'x\r\n\u001b[31m\u2028\u202eforged line';
    const start = app.log.length;
    for (const clientData of [
      { origin: text },
      { type: text },
      { crossOrigin: true, topOrigin: text },
    ]) {
      await logIn(agent, authenticator, { overrides: { clientData } });
    }
    await signUp(app.browser(), device(), { username: text });
    await signUp(app.browser(), device(), { username: 'bob', displayName: text, label: text });
    const attestation = () => ({ format: text, statement: new Map() });
    await signUp(app.browser(), device({ attestation }), { username: 'eve' });
    await signUp(app.browser(), device(), { username: 'private.name' });
    await signUp(app.browser(), device(), { username: 'private.name' });

    const lines = app.log.slice(start);
    expect(lines.length).toBeGreaterThanOrEqual(8);
    expect(lines.filter((line) => /[\p{Cc}\u2028\u202e]|private\.name/u.test(line))).toEqual([]);
  });
});
