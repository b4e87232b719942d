import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import type { DataSource } from 'typeorm';
import { race, randomKey } from '../../packages/testing/src/contract/records.js';
import { optionsAt } from '../support/answers.js';
import { startApp } from '../support/app.js';
import { POSTGRES, describeWithServer } from '../support/servers.js';
import { openDatabase } from './open-database.js';

// WEBAUTHN_ABANDONED=1000000 runs this at the default cap, and prints the figures in docs/storage.md.
const asked = Number(process.env.WEBAUTHN_ABANDONED);
const [total, cap] = asked ? [asked, 100_000] : [8000, 1000];

describeWithServer(POSTGRES, 'a flood of abandoned ceremonies on PostgreSQL', (server) => {
  let db: DataSource;
  beforeAll(async () => void (db = await openDatabase({ type: 'postgres', url: server.url })));
  afterAll(() => db?.destroy());

  async function measure() {
    const [{ rows, bytes }] = await db.query(
      "SELECT count(*) AS rows, pg_total_relation_size('webauthn_ceremonies') AS bytes FROM webauthn_ceremonies",
    );
    return { rows: Number(rows), megabytes: Math.round(bytes / 1e6) };
  }

  it(
    'leaves the table near its cap',
    async () => {
      const store = new TypeOrmStore(db, asked ? {} : { maxCeremonies: cap });
      const { browser } = await startApp({ store });
      await optionsAt(browser(), '/login');
      const [{ record }] = await db.query('SELECT record FROM webauthn_ceremonies');

      const started = Date.now();
      let saved = 0;
      for (let tenth = 1; tenth <= 10; tenth++) {
        await race(16, async () => {
          while (saved < (total * tenth) / 10) {
            saved++;
            await store.saveCeremony(randomKey(), record.text, Date.now() + 3_600_000);
          }
        });
        const size = await measure();
        const seconds = Math.round((Date.now() - started) / 1000);
        const figures = { saved, bytesEach: record.text.length, ...size, seconds };
        if (asked) process.stderr.write(`${JSON.stringify(figures)}\n`);
        expect(size.rows).toBeGreaterThanOrEqual(Math.min(saved, cap));
        expect(size.rows).toBeLessThan(cap + 3000);
      }
    },
    60_000 + total * 2,
  );
});
