import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { UserProvider } from 'nestjs-webauthn';
import { EntityManager, Repository } from 'typeorm';
import { User } from './user.entity.js';

@Injectable()
export class UsersService implements UserProvider<User> {
  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  list(): Promise<User[]> {
    return this.users.find({ order: { id: 'ASC' } });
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
    const users =
      transaction instanceof EntityManager ? transaction.getRepository(User) : this.users;
    const canonicalName = this.canonicalName(name);
    // Decided inside the insert, so that two sign-ups at once cannot both be the first.
    const admin = (): string => 'NOT EXISTS (SELECT 1 FROM users)';
    await users.insert({ name, canonicalName, displayName, admin });
    return users.findOneByOrFail({ canonicalName });
  }
}
