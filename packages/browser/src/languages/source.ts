import { CATALOGS } from './catalogs.js';
import { ENGLISH } from './en.js';

// Where the texts come from in an app's own bundle. The served elements have `served-source.ts` in its place.

export type TextsByKey = Partial<Record<string, string>>;

/** The texts for a language tag in lower case. English needs no waiting, and stands in for any other. */
export function loadTexts(tag: string): TextsByKey | Promise<TextsByKey> {
  const loading = CATALOGS.get(tag.replace(/-.*/, ''))?.();
  return loading?.then(({ default: texts }) => texts).catch(() => ENGLISH) ?? ENGLISH;
}

/** Whether this is one of the module's own messages, which are in English. */
export function isStandard(message: string): boolean {
  return Object.values(ENGLISH).includes(message);
}
