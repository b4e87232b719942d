import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { UserProvider } from 'nestjs-webauthn';
import { EntityManager, MoreThan, Repository } from 'typeorm';
import { Installation } from '../database/installation.entity.js';
import { User } from './user.entity.js';

@Injectable()
export class UsersService implements UserProvider<User> {
  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  list(after: number, take: number): Promise<User[]> {
    return this.users.find({ where: { id: MoreThan(after) }, order: { id: 'ASC' }, take });
  }

  async findById(id: string): Promise<User | null> {
    // The id may come from a URL.
    return /^[1-9]\d{0,14}$/.test(id) ? this.users.findOneBy({ id: Number(id) }) : null;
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
