// A whole login over HTTP, and a guarded route, in the CPU time of the server's process.
import assert from 'node:assert/strict';
import { repeat, startApp } from './lib/client.js';
import { betterAuth, newDevice, standard } from './lib/flows.js';
import { interleave, report } from './lib/measure.js';

const USERS = 20;
const BATCH = 100;
const WIDTH = 8;
// V8 goes on compiling for several thousand requests, and that counts as CPU time.
const PLAN = { warmUp: 50, rounds: 60 };

async function cpuEach(app, count, task) {
  const before = await app.ask('cpu');
  await repeat(count, WIDTH, task);
  return ((await app.ask('cpu')) - before) / count;
}

/** Signs the users up, and returns what samples their logins, each in a new browser. */
async function loginSampler(app, flow) {
  const devices = Array.from({ length: USERS }, newDevice);
  await repeat(USERS, 1, (index) => flow.signUp(app.browser(), devices[index], `user${index}`));
  return async () => {
    const browsers = Array.from({ length: BATCH }, app.browser);
    const logIn = (index) => flow.logIn(browsers[index], devices[index % USERS]);
    const sample = await cpuEach(app, browsers.length, logIn);
    // Outside the measured time, every session must turn out to be its user's.
    await repeat(browsers.length, WIDTH, async (index) =>
      assert.equal(await flow.whoAmI(browsers[index]), `user${index % USERS}`),
    );
    if (flow === betterAuth) await app.ask('tidy');
    return sample;
  };
}

async function compareGuard(app) {
  const send = app.browser();
  await standard.signUp(send, newDevice(), 'guest');
  const sampler = (path) => () => cpuEach(app, 300, () => send('GET', path, 200));
  const routes = {
    unguarded: sampler('/me'),
    "@IsGranted('IS_USER_VERIFIED')": sampler('/guarded'),
  };
  report('A route, in one session (server CPU microseconds)', await interleave(routes, PLAN));
}

export default async function () {
  const apps = {
    'nestjs-webauthn': await startApp('ours'),
    'Nest and SimpleWebAuthn by hand': await startApp('by-hand'),
    'better-auth': await startApp('better-auth'),
    'the floor: no verification': await startApp('by-hand', { FLOOR: '1' }),
    'the floor, with hash tables': await startApp('floor-with-tables', { FLOOR: '1' }),
  };
  const samplers = {};
  for (const [name, app] of Object.entries(apps)) {
    samplers[name] = await loginSampler(app, name === 'better-auth' ? betterAuth : standard);
  }
  report('A whole login (server CPU microseconds)', await interleave(samplers, PLAN));
  await compareGuard(apps['nestjs-webauthn']);
  for (const app of Object.values(apps)) await app.stop();
}
