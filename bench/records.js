// An import into PostgreSQL and an audit of it, each size in a new process.
import { startApp } from './lib/client.js';
import { createDatabase } from './lib/database.js';
import { report } from './lib/measure.js';
import { POSTGRES, startServer } from './lib/servers.js';

export default async function () {
  const postgres = await startServer(POSTGRES);
  const [times, heaps] = [{}, {}];
  try {
    for (const size of [10_000, 100_000]) {
      const { db, url } = await createDatabase(postgres, size);
      await db.destroy();
      const app = await startApp('importer', { DATABASE_URL: url, RECORDS: String(size) });
      const { seconds, heap } = await app.ask('run');
      [times[`${size} records`], heaps[`${size} records`]] = [[seconds], [heap]];
      await app.stop();
    }
  } finally {
    await postgres.close();
  }
  report('Import and audit (seconds)', times);
  report('Import and audit (highest live heap, MiB)', heaps);
}
