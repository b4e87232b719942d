import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { MemoryStore } from 'nestjs-webauthn';
import { fromSymfonyRecord } from 'nestjs-webauthn/core';
import supertest from 'supertest';
import { startApp } from '../support/app.js';

const TITLE = 'records of the Symfony bundle';
const folder = process.env.WEBAUTHN_VECTORS;

/** A recorded response cannot answer a fresh challenge, so the ceremony is filed under its own. */
function storageFor(challenge: string) {
  const storage = new MemoryStore();
  const key = hash('sha256', Buffer.from(challenge, 'base64url'), 'hex').slice(0, 32);
  return {
    saveCeremony: (_, ceremony, discardAt) => storage.saveCeremony(key, ceremony, discardAt),
    takeCeremony: (asked) => storage.takeCeremony(asked),
  };
}

function testRecords(path: string) {
  const vectors: { name; record; rpId; origin; authentication }[] = JSON.parse(
    readFileSync(join(path, 'symfony-records.json'), 'utf8'),
  );
  const usable = vectors.filter(({ authentication }) => authentication);

  it('include at least three that can log in', () => {
    expect(usable.length).toBeGreaterThanOrEqual(3);
  });

  it.each(usable)(
    '$name logs in after import',
    async ({ record, rpId, origin, authentication }) => {
      const app = await startApp({
        relyingParty: { id: rpId, name: 'Moved', origins: [origin] },
        optionsStorage: storageFor(authentication.challenge),
      });
      const user = await app.users.create({ name: 'ada' });
      const report = await app.service.importCredentials([record], {
        convert: (row) => fromSymfonyRecord(row, { rpId }),
        userId: () => user.id,
      });
      expect(report).toEqual({ imported: 1, skipped: 0, refused: [] });

      // No cookie jar would send the ceremony's secure cookie over loopback HTTP.
      const post = (route: string) => supertest(app.server).post(route);
      const started = await post('/login/options').send({ username: 'ada' }).expect(200);
      const cookies = (started.get('Set-Cookie') ?? []).map((cookie) => cookie.split(';')[0]);
      await post('/login')
        .set('Cookie', cookies.join('; '))
        .send(authentication.response)
        .expect(201);

      const { signCount, backupEligible, backupState } = authentication.expect;
      expect(await app.store.listCredentials({ rpId, userId: user.id })).toMatchObject([
        { userHandle: record.userHandle, signCount, backupEligible, backupState },
      ]);
    },
  );

  for (const { name, record } of vectors.filter((vector) => !usable.includes(vector))) {
    it(`${name} is refused for its placeholder key`, () => {
      const convert = () => fromSymfonyRecord(record, { rpId: 'localhost' });
      expect(convert).toThrow('"credentialPublicKey" is not a usable key');
    });
  }
}

if (folder) {
  describe(TITLE, () => testRecords(folder));
} else {
  process.stderr.write(`Skipped "${TITLE}": set WEBAUTHN_VECTORS to the folder of vectors.\n`);
  it.skip(TITLE, () => {});
}
