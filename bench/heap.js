// Whether logins leave anything behind. Each browser keeps its cookie, so a login replaces a session.
import { repeat, startApp } from './lib/client.js';
import { newDevice, standard } from './lib/flows.js';
import { report } from './lib/measure.js';

const BROWSERS = 8;
const STEP = 20_000;

export default async function () {
  const app = await startApp('ours');
  const users = Array.from({ length: BROWSERS }, () => [app.browser(), newDevice()]);
  await Promise.all(users.map((user, index) => standard.signUp(...user, `user${index}`)));
  const figures = {};
  for (let done = STEP; done <= 100_000; done += STEP) {
    await Promise.all(
      users.map((user) => repeat(STEP / BROWSERS, 1, () => standard.logIn(...user))),
    );
    figures[`after ${done} logins`] = [await app.ask('heap')];
  }
  await app.stop();
  report("The server's live heap (MiB)", figures);
}
