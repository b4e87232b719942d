import { configurationError } from '../../../../core/src/internal.js';
import type { PagesOptions } from '../../config/page-options.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import { headerOf } from '../../contracts/headers.js';
import { CATALOGS } from './scripts.generated.js';

type Texts = Record<string, string>;

const TAG = /^[a-z]{2,3}(-[a-z\d]{1,8})*$/i;
const ENGLISH = CATALOGS.en ?? {};

/** `pt-br`, and then `pt`. */
function fallbacksOf(tag: string): string[] {
  const parts = tag.toLowerCase().split('-', 6);
  return parts.map((_, index) => parts.slice(0, parts.length - index).join('-'));
}

/** The tags of an `Accept-Language` header, the most wanted first. */
function wantedIn(header = ''): string[] {
  return header
    .split(',', 32)
    .map((range) => {
      const [tag = '', weight = 'q=1'] = range.split(';').map((part) => part.trim());
      return { tag, weight: Number(weight.slice(2)) };
    })
    .filter(({ tag, weight }) => weight > 0 && TAG.test(tag))
    .sort((a, b) => b.weight - a.weight)
    .map(({ tag }) => tag);
}

function checkTexts(tag: string, texts: Texts): void {
  if (!TAG.test(tag))
    throw configurationError(
      `pages.texts.${tag}`,
      'name a language by its tag, such as "nl" or "pt-PT".',
    );
  const unknown = Object.keys(texts).find(
    (key) => !Object.hasOwn(ENGLISH, key) && !/^(error|field)\./.test(key),
  );
  if (unknown === undefined) return;
  const mend = 'there is no such text. The type Messages lists the keys.';
  throw configurationError(`pages.texts.${tag}.${unknown}`, mend);
}

/** The built-in texts, with the app's laid over them. */
export class Languages {
  readonly #own = new Map<string, Texts>();
  readonly #known: Set<string>;
  readonly #fixed: string | undefined;

  constructor({ texts = {}, language }: PagesOptions) {
    for (const [tag, own] of Object.entries(texts)) {
      checkTexts(tag, own);
      this.#own.set(tag.toLowerCase(), own);
    }
    this.#known = new Set([...Object.keys(CATALOGS), ...this.#own.keys()]);
    this.#fixed = language;
    if (language === undefined || (TAG.test(language) && this.#has(language))) return;
    const mend = `use one of ${[...this.#known].join(', ')}, or give its texts in pages.texts.`;
    throw configurationError('pages.language', mend);
  }

  /** The tag for a page's `lang`. It keeps its region, which decides how dates are written. */
  of(request: HttpRequest): string {
    const wanted = wantedIn(headerOf(request, 'accept-language'));
    return this.#fixed ?? wanted.find((tag) => this.#has(tag)) ?? 'en';
  }

  /** English, and over it each fallback of this tag: first the built-in texts, and then the app's. */
  textsOf(tag: string): Texts {
    return ['en', ...fallbacksOf(tag).reverse()]
      .filter((one) => this.#known.has(one))
      .reduce((all, one) => ({ ...all, ...CATALOGS[one], ...this.#own.get(one) }), {});
  }

  #has(tag: string): boolean {
    return fallbacksOf(tag).some((one) => this.#known.has(one));
  }
}
