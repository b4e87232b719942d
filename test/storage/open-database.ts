import { webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource, type DataSourceOptions } from 'typeorm';

/** Connects with the store's entities, and runs its migrations. */
export function openDatabase(options: DataSourceOptions) {
  return new DataSource({
    ...options,
    entities: webauthnEntities,
    migrations: webauthnMigrations,
    migrationsRun: true,
  }).initialize();
}
