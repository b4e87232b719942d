import { randomUUID } from 'node:crypto';
import { RecentMap } from '../store/recent-map.js';
import type { LoginRecord } from './login-record.js';

const REMEMBERED = 50_000;

/** The logouts that this process has seen, for cookies and requests that still hold their logins. */
export class Ends {
  readonly #ended = new RecentMap<true>(REMEMBERED);
  /** How often each login has lapsed. A copy that has counted fewer is from before. */
  readonly #lapses = new RecentMap<number>(REMEMBERED);

  has({ id, lapses = 0, state }: LoginRecord): boolean {
    return state === 'ended' || !!this.#ended.get(id) || lapses < (this.#lapses.get(id) ?? 0);
  }

  add({ id }: LoginRecord): void {
    this.#ended.set(id, true);
  }

  /** Ends the copies of a login that were made until now. Returns the one that goes on, with no proof. */
  outdate(before: LoginRecord): LoginRecord {
    const lapses = (before.lapses ?? 0) + 1;
    this.#lapses.set(before.id, lapses);
    return { ...before, lapses, stamp: randomUUID(), token: null };
  }
}
