import type { Catalog } from './en.js';

/** The built-in languages beside English. A bundler makes each a chunk that only its readers load. */
export const CATALOGS = new Map<string, () => Promise<{ default: Catalog }>>([
  ['ar', () => import('./ar.js')],
  ['de', () => import('./de.js')],
  ['es', () => import('./es.js')],
  ['fr', () => import('./fr.js')],
  ['it', () => import('./it.js')],
  ['ja', () => import('./ja.js')],
  ['ko', () => import('./ko.js')],
  ['pt', () => import('./pt.js')],
  ['zh', () => import('./zh.js')],
]);
