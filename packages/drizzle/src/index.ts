export { DrizzleStore } from './drizzle-store.js';
export { webauthnTables, type WebauthnTables } from './tables.js';
