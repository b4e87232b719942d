// Released test files that do not run. None is here for a result that has changed: see corrected.js.

/** It builds the recipes of the manual, which is not a part of the package. */
export const NEVER = ['test/frameworks/'];

/** These run only with `--all`. They take minutes, and today's suite has each of them too. */
export const SLOW = [
  // Input in bulk.
  'test/properties/',
  'test/conformance/differential.spec.ts',
  'test/limits/heap.spec.ts',
  'test/storage/abandoned-ceremonies.spec.ts',
  // On database servers, or in several processes. The stores still run in memory and on SQLite.
  'test/storage/mariadb.spec.ts',
  'test/storage/postgres.spec.ts',
  'test/production/failed-session.spec.ts',
  'test/production/mariadb.spec.ts',
  'test/production/postgres.spec.ts',
  'test/production/redis.spec.ts',
  'test/production/sqlite.spec.ts',
  // Chromium still runs the client, the default pages and the portal, and so the elements.
  'test/browser/clients.spec.ts',
  'test/browser/elements.spec.ts',
  'test/browser/extensions.spec.ts',
  'test/browser/leaks.spec.ts',
];
