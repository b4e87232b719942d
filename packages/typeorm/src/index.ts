export { webauthnEntities } from './entities.js';
export { webauthnMigrations } from './migrations/index.js';
export { TypeOrmStore } from './typeorm-store.js';
