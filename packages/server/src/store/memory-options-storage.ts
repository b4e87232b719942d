import type { OptionsStorage } from './options-storage.js';

interface Entry {
  key: string;
  ceremony: string;
  discardAt: number;
  older: Entry | null;
  newer: Entry | null;
}

/** Keeps pending ceremonies in this process. Past its capacity it drops the oldest. */
export class MemoryOptionsStorage implements OptionsStorage {
  readonly #capacity: number;
  readonly #entries = new Map<string, Entry>();
  // A list beside the map: finding a Map's first key slows down with every key deleted before it.
  #oldest: Entry | null = null;
  #newest: Entry | null = null;

  /** @param options.maxCeremonies How many ceremonies may be pending. Default: 100000. */
  constructor(options: { maxCeremonies?: number } = {}) {
    this.#capacity = options.maxCeremonies ?? 100_000;
  }

  async saveCeremony(key: string, ceremony: string, discardAt: number): Promise<void> {
    const now = Date.now();
    while (this.#oldest && (this.#entries.size >= this.#capacity || this.#oldest.discardAt < now)) {
      this.#remove(this.#oldest);
    }
    const entry: Entry = { key, ceremony, discardAt, older: this.#newest, newer: null };
    if (this.#newest) this.#newest.newer = entry;
    this.#newest = entry;
    this.#oldest ??= entry;
    this.#entries.set(key, entry);
  }

  async takeCeremony(key: string): Promise<string | null> {
    const entry = this.#entries.get(key);
    if (!entry) return null;
    this.#remove(entry);
    return entry.ceremony;
  }

  #remove({ key, older, newer }: Entry): void {
    this.#entries.delete(key);
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
  }
}
