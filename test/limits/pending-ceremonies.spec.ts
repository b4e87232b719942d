import { randomBytes } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { MemoryOptionsStorage } from 'nestjs-webauthn';
import { enrol, startShop } from '../laws/shop.js';
import { finish, open } from '../safety/steps.js';
import { device } from '../support/app.js';

// The room is 16 MB, which 200 such ceremonies overfill.
it.each([
  ['a logged-in user', (eve) => eve.agent.post('/verify/options')],
  ['one address', (_, stranger) => stranger.post('/login/options').send({ username: 'eve' })],
])("a flood of long ceremonies from %s drops only that caller's own", async (_, ask) => {
  const optionsStorage = new MemoryOptionsStorage({ maxCeremonies: 1000 });
  const { member, browser, log } = await startShop({ optionsStorage, rateLimit: false });
  const [ada, eve] = [await member('ada'), await member('eve')];
  for (let count = 1; count < 64; count++) {
    const overrides = { credentialId: randomBytes(1023).toString('base64url') };
    expect(await enrol(eve.agent, device(), { overrides })).toBe('201');
  }
  const pending = await open(ada.agent, '/login');
  for (let count = 0; count < 220; count++) await ask(eve, browser()).expect(200);
  expect(await finish(ada.agent, '/login', ada.key.get(pending))).toBe('201');
  expect(log.filter((line) => /too many pending.*proxy, trust it/.test(line))).toHaveLength(1);
});
