import { webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { CreateUsers1790000000000 } from '../users/create-users.migration.js';
import { User } from '../users/user.entity.js';
import { CreateInstallation1790000000001 } from './create-installation.migration.js';
import { Installation } from './installation.entity.js';
import type { Schema } from './open-database.js';

/** Accounts and their passkeys share a DataSource, so that a sign-up is one transaction. */
export const portalSchema: Schema = {
  file: 'portal.sqlite',
  entities: [User, Installation, ...webauthnEntities],
  migrations: [CreateUsers1790000000000, CreateInstallation1790000000001, ...webauthnMigrations],
};
