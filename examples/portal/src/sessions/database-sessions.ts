import type { SessionData } from 'express-session';
import { LessThanOrEqual, MoreThan, type DataSource, type Repository } from 'typeorm';
import type { Schema } from '../database/open-database.js';
import { CreateSessions1790000000002 } from './create-sessions.migration.js';
import { StoredSession } from './session.entity.js';
import type { Sessions } from './timed-session-store.js';

/**
 * Sessions have a DataSource of their own. TypeORM has one connection on SQLite, where a session
 * write could be rolled back with someone else's failed sign-up.
 */
export const sessionSchema: Schema = {
  file: 'sessions.sqlite',
  entities: [StoredSession],
  migrations: [CreateSessions1790000000002],
  migrationsTableName: 'session_migrations',
};

const SWEEP_EVERY = 50;
const SWEEP_BATCH = 4 * SWEEP_EVERY;

const parse: (json: string) => SessionData = JSON.parse;

/** Keeps sessions in a table. Its writes pay for the removal of expired rows. */
export class DatabaseSessions implements Sessions {
  readonly #rows: Repository<StoredSession>;
  #writes = 0;

  constructor(database: DataSource) {
    this.#rows = database.getRepository(StoredSession);
  }

  async get(id: string): Promise<SessionData | null> {
    const row = await this.#rows.findOneBy({ id, expiresAt: MoreThan(Date.now()) });
    return row && parse(row.data);
  }

  async set(id: string, session: SessionData): Promise<void> {
    if (this.#writes++ % SWEEP_EVERY === 0) await this.#sweep();
    const expiresAt = Date.now() + (session.cookie.maxAge ?? 0);
    await this.#rows.upsert({ id, data: JSON.stringify(session), expiresAt }, ['id']);
  }

  async destroy(id: string): Promise<void> {
    await this.#rows.delete({ id });
  }

  /** Deletes by key: a delete by range would lock gaps on MySQL, and hold up logins. */
  async #sweep(): Promise<void> {
    const where = { expiresAt: LessThanOrEqual(Date.now()) };
    const expired = await this.#rows.find({ select: { id: true }, where, take: SWEEP_BATCH });
    if (expired.length > 0) await this.#rows.delete(expired.map(({ id }) => id));
  }
}
