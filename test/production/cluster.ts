import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import Database from 'libsql';
import { DataSource } from 'typeorm';
import { outcomeOf } from '../support/answers.js';
import { START_TIMEOUT, exampleProcess, type ExampleProcess } from '../support/example-process.js';

export interface Cluster {
  a: ExampleProcess;
  b: ExampleProcess;
  dataDir: string;
  /** Alternates between the two instances. */
  at(index: number): ExampleProcess;
  /** Connects straight to the portal's database. */
  connect(): Promise<DataSource>;
  query(sql: string): Promise<Record<string, unknown>[]>;
}

/** Two portals on one empty database, started at the same moment. Filled before the tests run. */
export function useCluster(settings: () => Record<string, string>) {
  const cluster = { at: (index) => (index % 2 ? cluster.b : cluster.a) } as Cluster;

  cluster.connect = () => {
    const url = settings().DATABASE_URL;
    const database = join(cluster.dataDir, 'portal.sqlite');
    const options = url
      ? { type: url.split(':')[0], url }
      : { type: 'better-sqlite3', driver: Database, database };
    return new DataSource(options).initialize();
  };
  cluster.query = async (sql) => {
    const database = await cluster.connect();
    return database.query(sql).finally(() => database.destroy());
  };

  beforeAll(async () => {
    cluster.dataDir = mkdtempSync(join(tmpdir(), 'portals-'));
    const shared = { ORIGIN: 'http://localhost:3000', RATE_LIMIT: '100000', ...settings() };
    for (const name of ['a', 'b']) {
      // With a database server, the instances share no file.
      const DATA_DIR = shared.DATABASE_URL ? join(cluster.dataDir, name) : cluster.dataDir;
      cluster[name] = await exampleProcess('portal', { ...shared, DATA_DIR });
    }
    await Promise.all([cluster.a.start(), cluster.b.start()]);
  }, START_TIMEOUT);

  afterAll(async () => {
    await Promise.all([cluster.a?.stop('SIGKILL'), cluster.b?.stop('SIGKILL')]);
    rmSync(cluster.dataDir, { recursive: true, force: true });
  });
  return cluster;
}

/** Counts replies by outcome, as `{ 201: 1, '409 username_taken': 9 }`. */
export function tally(replies) {
  const counts: Record<string, number> = {};
  for (const outcome of replies.map(outcomeOf)) counts[outcome] = (counts[outcome] ?? 0) + 1;
  return counts;
}

export function times<T>(count: number, task: (index: number) => Promise<T>) {
  return Promise.all(Array.from({ length: count }, (_, index) => task(index)));
}
