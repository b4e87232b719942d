const BLOCKS = ['login', 'register', 'passkeys', 'redeem', 'prompt', 'users', 'links', 'admin']
  .map((name) => `webauthn-${name}`)
  .join();

// Greys are mixed from the page's own text colour, so the elements suit a light or a dark page.
// A list of passkeys can outgrow the screen, so a step-up's reason and an error stick to its foot.
const CSS = `
${BLOCKS} { display: block }
webauthn-account { display: inline-flex; gap: .75rem; align-items: center }
:is(${BLOCKS}, webauthn-account)[hidden], webauthn-account:not([data-logged-in]),
webauthn-login[data-immediate] > :not(.webauthn-root), .webauthn-root :is(.webauthn-stack, .webauthn-line):empty { display: none }
.webauthn-root {
  --accent: var(--webauthn-accent, #3b55d9);
  --danger: var(--webauthn-danger, #c62828);
  --radius: var(--webauthn-radius, .5rem);
  --line: var(--webauthn-border, color-mix(in srgb, currentColor 22%, transparent));
  --tint: color-mix(in srgb, currentColor 7%, transparent);
}
.webauthn-root * { box-sizing: border-box }
.webauthn-root :where(p, ul, h2, h3) { margin: 0; padding: 0; text-wrap: pretty }
.webauthn-root[dir] bdi { text-align: right }
.webauthn-root :focus-visible { outline: 2px solid var(--webauthn-focus, #6b83ff); outline-offset: 2px }
.webauthn-stack { display: grid; gap: .875rem; grid-template-columns: minmax(0, 1fr) }
.webauthn-field { display: grid; gap: .375rem; font-weight: 600 }
.webauthn-input, .webauthn-button {
  min-height: 2.75rem; padding: .5rem .875rem; border: 1px solid var(--line);
  border-radius: var(--radius); background: transparent; color: inherit; font: inherit;
}
.webauthn-input {
  width: 100%; font-weight: 400;
  border-color: var(--webauthn-border, color-mix(in srgb, currentColor 48%, transparent));
}
.webauthn-button { font-weight: 600; cursor: pointer }
.webauthn-icon { width: 1.5rem; height: 1.5rem; fill: none; stroke: currentColor; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round }
.webauthn-button .webauthn-icon { width: 1.25em; height: 1.25em; margin-inline-end: .5em; vertical-align: -.25em }
.webauthn-button:hover { background: var(--tint) }
.webauthn-primary, .webauthn-primary:hover {
  border-color: transparent; background: var(--accent); color: var(--webauthn-on-accent, #fff);
}
.webauthn-danger, .webauthn-danger:hover { border-color: transparent; background: var(--danger); color: #fff }
.webauthn-primary:hover, .webauthn-danger:hover { filter: brightness(.92) }
.webauthn-small { min-height: 2.25rem; padding: .25rem .625rem; font-size: .875em }
.webauthn-barred { border-style: dashed; opacity: .78; cursor: not-allowed }
.webauthn-invite { min-height: 1.5rem; padding: 0; border: 0; font-size: .875em; font-weight: 400; text-decoration: underline }
.webauthn-root [aria-busy=true] .webauthn-button { filter: saturate(.3); cursor: progress }
.webauthn-hint { font-size: .875em; opacity: .78 }
.webauthn-alert:not(:empty), .webauthn-status:not(:empty) {
  margin-top: .875rem; padding: .625rem .875rem; border-radius: var(--radius);
  background: var(--tint); font-size: .9375em;
}
.webauthn-alert:not(:empty) {
  border-inline-start: 4px solid var(--danger);
  background: color-mix(in srgb, var(--danger) 12%, transparent);
}
webauthn-passkeys :is([aria-busy=true] + .webauthn-status, .webauthn-alert) {
  position: sticky; bottom: .75rem; backdrop-filter: blur(2rem);
}
.webauthn-root .webauthn-next:not(:empty) { margin-top: .5rem }
.webauthn-about { font-size: .875em }
.webauthn-about summary { width: fit-content; padding-block: .125rem; cursor: pointer }
.webauthn-root .webauthn-about p { margin-top: .375rem; max-width: 40em }
.webauthn-offer { padding: 1rem 1.25rem; border: 1px solid var(--line); border-radius: var(--radius) }
webauthn-logout .webauthn-status:not(:empty) { position: absolute; clip-path: inset(50%) }
.webauthn-choices {
  display: grid; gap: 1rem; grid-template-columns: repeat(auto-fit, minmax(min(15rem, 100%), 1fr));
}
.webauthn-choices > :only-child { max-width: 26rem }
.webauthn-choice { display: grid; gap: .375rem; align-content: start }
.webauthn-list, .webauthn-empty { border: 1px solid var(--line); border-radius: var(--radius); list-style: none }
.webauthn-root .webauthn-empty { padding: 1.5rem; border-style: dashed; text-align: center }
.webauthn-passkey, .webauthn-link { display: flex; flex-wrap: wrap; gap: .75rem; align-items: center; padding: .875rem 1rem }
.webauthn-list > * + * { border-top: 1px solid var(--line) }
.webauthn-summary { display: flex; flex: 999 1 19rem; gap: .75rem; min-width: 0; overflow-wrap: anywhere }
.webauthn-summary > div { min-width: 0 }
.webauthn-picture { display: grid; flex: none; place-items: center; width: 2.5rem; height: 2.5rem; border-radius: 50%; background: var(--tint) }
.webauthn-picture:has(img) { background: #fff; box-shadow: 0 0 0 1px var(--line) }
.webauthn-picture img { object-fit: contain }
.webauthn-facts { display: flex; flex-wrap: wrap; column-gap: 1.25em }
.webauthn-passkey > .webauthn-stack { flex-basis: 100% }
.webauthn-title, .webauthn-actions { display: flex; flex-wrap: wrap; gap: .25rem .5rem; align-items: center }
.webauthn-actions { gap: .5rem }
.webauthn-offer .webauthn-button, .webauthn-passkey > .webauthn-actions, .webauthn-passkey > .webauthn-actions > * { flex: auto }
.webauthn-name, .webauthn-who { font-weight: 600; overflow-wrap: anywhere }
.webauthn-badge { padding: .0625rem .5rem; border-radius: 1rem; background: var(--tint); font-size: .75em; font-weight: 600 }
.webauthn-warning { background: color-mix(in srgb, var(--danger) 18%, transparent) }
`;

let sheet: CSSStyleSheet | undefined;
let rules = CSS;

/** Sets the rules that follow the shared ones. A script that has no use for them stays smaller. */
export function extendStyles(css: string): void {
  rules = CSS + css;
  sheet?.replaceSync(rules);
}

/** A constructed sheet needs no exception in a Content-Security-Policy. */
export function adoptStyles(root: Node): void {
  if (!(root instanceof Document || root instanceof ShadowRoot) || !root.adoptedStyleSheets) return;
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(rules);
  if (!root.adoptedStyleSheets.includes(sheet)) {
    root.adoptedStyleSheets = [sheet, ...root.adoptedStyleSheets];
  }
}
