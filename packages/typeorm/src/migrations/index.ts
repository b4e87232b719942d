import type { MigrationInterface } from 'typeorm';
import { CreateWebauthnTables } from './create-webauthn-tables.js';

/** What creates and upgrades the store's tables. Spread it into the `migrations` of the DataSource. */
export const webauthnMigrations: (new () => MigrationInterface)[] = [CreateWebauthnTables];
