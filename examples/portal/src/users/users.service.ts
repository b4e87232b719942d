import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { SearchContext, UserProvider } from 'nestjs-webauthn';
import { EntityManager, Repository } from 'typeorm';
import { Installation } from '../database/installation.entity.js';
import { User } from './user.entity.js';

/** An id may come from a URL, and PostgreSQL refuses a number that its column cannot hold. */
function parseId(text: string): number | null {
  return /^[1-9]\d*$/.test(text) && Number(text) < 2 ** 31 ? Number(text) : null;
}

/** A LIKE pattern. Its escape is "!", because databases disagree on how to write a backslash. */
function containing(text: string): string {
  return `%${text.replace(/[!%_]/g, '!$&')}%`;
}

@Injectable()
export class UsersService implements UserProvider<User> {
  #hasAdmin = false;

  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  /** Once true it stays so, since the admin's account cannot be deleted. */
  async hasAdmin(): Promise<boolean> {
    return (this.#hasAdmin ||= await this.users.manager.existsBy(Installation, { hasAdmin: true }));
  }

  /** Those whose name or display name contains the text, oldest first. */
  async search(text: string, { limit, after }: SearchContext): Promise<User[]> {
    const last = after === undefined ? 0 : parseId(after);
    if (last === null) return [];
    return this.users
      .createQueryBuilder('user')
      .where('user.id > :last', { last })
      .andWhere(
        `(user.canonicalName LIKE :name ESCAPE '!' OR LOWER(user.displayName) LIKE LOWER(:typed) ESCAPE '!')`,
        { name: containing(this.canonicalName(text)), typed: containing(text) },
      )
      .orderBy('user.id')
      .limit(limit)
      .getMany();
  }

  async findById(text: string): Promise<User | null> {
    const id = parseId(text);
    return id === null ? null : this.users.findOneBy({ id });
  }

  findByName(name: string): Promise<User | null> {
    return this.users.findOneBy({ canonicalName: this.canonicalName(name) });
  }

  canonicalName(name: string): string {
    return name.toLowerCase();
  }

  describe({ id, name, displayName, roles }: User): ReturnType<UserProvider<User>['describe']> {
    return { id: String(id), name, displayName, roles };
  }

  async remove({ id }: User): Promise<void> {
    await this.users.delete({ id });
  }

  /** Makes a member who has no passkey yet. Returns `null` if the name is taken. */
  async invite(name: string): Promise<User | null> {
    const canonicalName = this.canonicalName(name);
    try {
      await this.users.insert({ name, canonicalName, displayName: name, admin: false });
    } catch (error) {
      // Only the unique index can decide a race, and each database reports it differently.
      if (await this.users.existsBy({ canonicalName })) return null;
      throw error;
    }
    return this.users.findOneByOrFail({ canonicalName });
  }

  /** A taken name breaks the unique index, which the module reports as `username_taken`. */
  async create(
    { name, displayName }: { name: string; displayName: string },
    { transaction }: { transaction?: unknown },
  ): Promise<User> {
    // In the store's transaction, the account is kept only if its passkey is.
    const manager = transaction instanceof EntityManager ? transaction : this.users.manager;
    const canonicalName = this.canonicalName(name);
    // Of several first sign-ups only one changes this row, and if it fails the next one does.
    const vacancy = { id: Installation.ID, hasAdmin: false };
    const { affected } = await manager.update(Installation, vacancy, { hasAdmin: true });
    await manager.insert(User, { name, canonicalName, displayName, admin: affected === 1 });
    return manager.findOneByOrFail(User, { canonicalName });
  }
}
