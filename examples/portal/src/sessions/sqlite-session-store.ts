import { Store, type SessionData } from 'express-session';
import Database from 'libsql';

export const SESSION_LIFETIME = 12 * 60 * 60_000;

type Callback<Value> = (error: unknown, value?: Value) => void;

function settle<Value>(callback: Callback<Value> | undefined, work: () => Value): void {
  Promise.resolve()
    .then(work)
    .then(
      (value) => callback?.(null, value),
      (error) => callback?.(error),
    );
}

/**
 * Keeps logins across restarts. It has a file of its own: TypeORM runs everything on one SQLite
 * connection, where a session write could be rolled back with someone else's failed sign-up.
 */
export class SqliteSessionStore extends Store {
  readonly #db: Database.Database;

  constructor(file: string) {
    super();
    this.#db = new Database(file);
    this.#db.exec(`
      PRAGMA busy_timeout = 5000;
      CREATE TABLE IF NOT EXISTS session (id TEXT PRIMARY KEY, data TEXT NOT NULL, expires INTEGER NOT NULL);
      CREATE INDEX IF NOT EXISTS session_expires ON session (expires);
    `);
  }

  get(id: string, callback: Callback<SessionData | null>): void {
    settle(callback, () => {
      const query = this.#db.prepare('SELECT data FROM session WHERE id = ? AND expires > ?');
      const [data] = query.pluck().all(id, Date.now());
      return typeof data === 'string' ? (JSON.parse(data) as SessionData) : null;
    });
  }

  set(id: string, session: SessionData, callback?: Callback<void>): void {
    settle(callback, () => {
      const now = Date.now();
      this.#db.prepare('DELETE FROM session WHERE expires <= ?').run(now);
      this.#db
        .prepare('REPLACE INTO session VALUES (?, ?, ?)')
        .run(id, JSON.stringify(session), now + SESSION_LIFETIME);
    });
  }

  destroy(id: string, callback?: Callback<void>): void {
    settle(callback, () => {
      this.#db.prepare('DELETE FROM session WHERE id = ?').run(id);
    });
  }
}
