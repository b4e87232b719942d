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
  // On further servers. The store still runs on SQLite and PostgreSQL, and two portals on SQLite.
  'test/storage/mariadb.spec.ts',
  'test/production/mariadb.spec.ts',
  'test/production/postgres.spec.ts',
  'test/production/redis.spec.ts',
];
