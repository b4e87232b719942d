import { randomUUID } from 'node:crypto';
import {
  UsernameTakenError,
  type SearchContext,
  type UserDescription,
  type UserProvider,
} from '../contracts/user-provider.js';

/** A user of {@link MemoryUserProvider}. */
export interface MemoryUser {
  id: string;
  name: string;
  displayName: string;
  roles: string[];
  hasOtherLogin?: boolean;
  /** What they entered at sign-up, if `firewall.registration.fields` is set. */
  fields?: Partial<Record<string, string>>;
}

/** Keeps users in this process, until it ends. For development and tests. */
export class MemoryUserProvider implements UserProvider<MemoryUser> {
  readonly #byId = new Map<string, MemoryUser>();
  readonly #byName = new Map<string, MemoryUser>();

  async findById(id: string): Promise<MemoryUser | null> {
    return this.#byId.get(id) ?? null;
  }

  async findByName(name: string): Promise<MemoryUser | null> {
    return this.#byName.get(name.toLowerCase()) ?? null;
  }

  /** Finds the text in names and display names, in any case, and sorts by name. */
  async search(text: string, { limit, after }: SearchContext): Promise<MemoryUser[]> {
    const wanted = text.toLowerCase();
    const last = after === undefined ? '' : this.#byId.get(after)?.name.toLowerCase();
    return [...this.#byName]
      .filter(([key]) => last !== undefined && key > last)
      .filter(
        ([key, user]) => key.includes(wanted) || user.displayName.toLowerCase().includes(wanted),
      )
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .slice(0, limit)
      .map(([, user]) => user);
  }

  describe(user: MemoryUser): UserDescription {
    return user;
  }

  async create(input: Pick<MemoryUser, 'name'> & Partial<MemoryUser>): Promise<MemoryUser> {
    const { name } = input;
    if (this.#byName.has(name.toLowerCase())) throw new UsernameTakenError();
    const user = { id: randomUUID(), displayName: name, roles: [], ...input };
    this.#byId.set(user.id, user);
    this.#byName.set(name.toLowerCase(), user);
    return user;
  }

  async remove(user: MemoryUser): Promise<void> {
    this.#byId.delete(user.id);
    this.#byName.delete(user.name.toLowerCase());
  }
}
