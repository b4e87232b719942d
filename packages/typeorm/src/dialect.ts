import type { DataSource, EntitySchema } from 'typeorm';
import { configurationError } from '../../core/src/internal.js';
import { ENTITIES } from './entities.js';

type Family = 'sqlite' | 'postgres' | 'mysql';

/** What the statements must know of one DataSource. */
export interface Dialect {
  family: Family;
  /** Whether `DELETE … RETURNING` gives rows back through this driver. */
  deleteReturns: boolean;
  /** Quoted names, with the DataSource's schema and prefix. */
  tables: Record<keyof typeof ENTITIES, string>;
}

const FAMILIES: Partial<Record<string, Family>> = {
  'better-sqlite3': 'sqlite',
  sqlite: 'sqlite',
  postgres: 'postgres',
  mariadb: 'mysql',
  mysql: 'mysql',
};

export function dialectOf(dataSource: DataSource): Dialect {
  const { driver, options } = dataSource;
  const family = FAMILIES[options.type];
  if (!family) {
    const known = Object.keys(FAMILIES).join(', ');
    throw configurationError('store', `use a DataSource of type ${known}, not ${options.type}.`);
  }
  return {
    family,
    deleteReturns: options.type === 'better-sqlite3' || driver.isReturningSqlSupported('delete'),
    tables: {
      credentials: tableOf(dataSource, ENTITIES.credentials),
      users: tableOf(dataSource, ENTITIES.users),
      ceremonies: tableOf(dataSource, ENTITIES.ceremonies),
      links: tableOf(dataSource, ENTITIES.links),
      settings: tableOf(dataSource, ENTITIES.settings),
    },
  };
}

function tableOf(dataSource: DataSource, entity: EntitySchema): string {
  if (!dataSource.hasMetadata(entity)) {
    throw configurationError(
      'store',
      dataSource.isInitialized
        ? `the DataSource lacks the entity ${entity.options.name}. Add ...webauthnEntities to its ` +
            '"entities" and ...webauthnMigrations to its "migrations", both from nestjs-webauthn/typeorm.'
        : 'call initialize() on the DataSource before the TypeOrmStore is used.',
    );
  }
  const path = dataSource.getMetadata(entity).tablePath.split('.');
  return path.map((part) => dataSource.driver.escape(part)).join('.');
}
