import type { TextsByKey } from './source.js';

// The served elements hold no language. The server sends one, with the app's own texts laid over it.

/** The checksums of the standard error messages, which the bundling script puts in. */
declare const STANDARD_SUMS: number[];

export function checksumOf(text: string): number {
  return [...text].reduce((sum, character) => (sum * 31 + character.charCodeAt(0)) % 99_991, 0);
}

export async function loadTexts(tag: string): Promise<TextsByKey> {
  const url = `./texts.js?lang=${encodeURIComponent(tag)}`;
  return ((await import(url)) as { default: TextsByKey }).default;
}

export function isStandard(message: string): boolean {
  return STANDARD_SUMS.includes(checksumOf(message));
}
