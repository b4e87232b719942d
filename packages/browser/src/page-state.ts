// What the elements of a page have in common, whichever script has defined them.

/** The texts that `translate` has set, for every language. */
export const overrides: Partial<Record<string, string>> = {};

/** The elements that are on the page. */
export const connected = new Set<{ connectedCallback(): void; checkLanguage(): void }>();
