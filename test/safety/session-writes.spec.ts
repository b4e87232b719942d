import { describe, expect, it } from '@jest/globals';
import session from 'express-session';
import { logIn } from 'nestjs-webauthn/testing';
import passport from 'passport';
import { startApp } from '../support/app.js';

class RecordingStore extends session.MemoryStore {
  writes = [];
  onWrite?: (session) => void;

  override set(id, data, done) {
    this.writes.push(JSON.parse(JSON.stringify(data)));
    super.set(id, data, done);
    this.onWrite?.(data);
  }
}

/** Logs in once, with this success handler, and returns what that wrote to the session store. */
async function writesOfLogin(change: (session) => unknown, cookie = {}, onWrite = undefined) {
  const store = Object.assign(new RecordingStore(), { onWrite });
  const sessions = session({
    store,
    cookie,
    secret: 'a test',
    resave: false,
    saveUninitialized: false,
  });
  const successHandler = { onSuccess: async ({ request }) => void (await change(request.session)) };
  const app = await startApp(
    { firewall: { registration: { enabled: true }, successHandler } },
    { session: false, configure: (nest) => nest.use(sessions, passport.session()) },
  );
  const [{ authenticator }, agent] = [await app.member('ada'), app.browser()];
  store.writes = [];
  expect((await logIn(agent, authenticator)).status).toBe(201);
  const writes = [...store.writes];
  await agent.get('/verified').expect(200);
  return writes;
}

describe("a login's session", () => {
  it('is written once', async () => {
    expect(await writesOfLogin(() => undefined)).toHaveLength(1);
  });

  it('is written once although its cookie has an expiry that moves', async () => {
    const pause = () => new Promise((done) => setTimeout(done, 20));
    expect(await writesOfLogin(pause, { maxAge: 60_000 })).toHaveLength(1);
  });

  it('keeps what a success handler adds', async () => {
    const writes = await writesOfLogin((own) => (own.theme = 'dark'));
    expect(writes.at(-1).theme).toBe('dark');
  });

  it('keeps what is added while it is being written', async () => {
    const writes = await writesOfLogin(
      () => undefined,
      {},
      (own) => (own.country = 'NL'),
    );
    expect(writes.at(-1).country).toBe('NL');
  });

  it('is written again, changed or not, when a success handler asks for it', async () => {
    expect(await writesOfLogin((own) => new Promise((done) => own.save(done)))).toHaveLength(2);
  });

  it('keeps the longer life that a success handler gives it', async () => {
    const writes = await writesOfLogin((own) => (own.cookie.maxAge = 9e6), { maxAge: 60_000 });
    expect(writes.at(-1).cookie.originalMaxAge).toBeGreaterThan(8e6);
  });

  it('loses what a success handler saves and then takes out again', async () => {
    const writes = await writesOfLogin(async (own) => {
      own.step = 1;
      await new Promise((done) => own.save(done));
      delete own.step;
    });
    expect(writes.map(({ step }) => step)).toEqual([undefined, 1, undefined]);
  });
});
