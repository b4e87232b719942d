// Greys are mixed from the page's own text colour, so the elements suit a light or a dark page.
const CSS = `
webauthn-login, webauthn-register, webauthn-passkeys, webauthn-redeem { display: block }
:is(webauthn-login, webauthn-register, webauthn-passkeys, webauthn-redeem)[hidden] { display: none }
.webauthn-root {
  --accent: var(--webauthn-accent, #3b55d9);
  --danger: var(--webauthn-danger, #c62828);
  --radius: var(--webauthn-radius, .5rem);
  --line: var(--webauthn-border, color-mix(in srgb, currentColor 22%, transparent));
  --tint: color-mix(in srgb, currentColor 7%, transparent);
}
.webauthn-root * { box-sizing: border-box }
.webauthn-root :where(p, ul) { margin: 0; padding: 0; text-wrap: pretty }
.webauthn-root :focus-visible { outline: 2px solid var(--webauthn-focus, #6b83ff); outline-offset: 2px }
.webauthn-stack { display: grid; gap: .875rem; grid-template-columns: minmax(0, 1fr) }
.webauthn-field { display: grid; gap: .375rem; font-weight: 550 }
.webauthn-input, .webauthn-button {
  min-height: 2.75rem; padding: .5rem .875rem; border: 1px solid var(--line);
  border-radius: var(--radius); background: transparent; color: inherit; font: inherit;
}
.webauthn-input {
  width: 100%; font-weight: 400;
  border-color: var(--webauthn-border, color-mix(in srgb, currentColor 48%, transparent));
}
.webauthn-button { font-weight: 550; cursor: pointer }
.webauthn-button:hover { background: var(--tint) }
.webauthn-primary, .webauthn-primary:hover {
  border-color: transparent; background: var(--accent); color: var(--webauthn-on-accent, #fff);
}
.webauthn-danger, .webauthn-danger:hover { border-color: transparent; background: var(--danger); color: #fff }
.webauthn-primary:hover, .webauthn-danger:hover { filter: brightness(.92) }
.webauthn-small { min-height: 2.25rem; padding: .25rem .75rem; font-size: .875em }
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
webauthn-logout .webauthn-status:not(:empty) { position: absolute; clip-path: inset(50%) }
.webauthn-choices {
  display: grid; gap: 1rem; grid-template-columns: repeat(auto-fit, minmax(min(15rem, 100%), 1fr));
}
.webauthn-choices > :only-child { max-width: 26rem }
.webauthn-choice { display: grid; gap: .375rem; align-content: start }
.webauthn-list, .webauthn-empty { border: 1px solid var(--line); border-radius: var(--radius); list-style: none }
.webauthn-root .webauthn-empty { padding: 1.5rem; border-style: dashed; text-align: center }
.webauthn-passkey { display: flex; flex-wrap: wrap; gap: .75rem; align-items: center; padding: .875rem 1rem }
.webauthn-passkey + .webauthn-passkey { border-top: 1px solid var(--line) }
.webauthn-passkey > :first-child { flex: 1 1 15rem; min-width: 0; overflow-wrap: anywhere }
.webauthn-passkey > .webauthn-stack { flex-basis: 100% }
.webauthn-title, .webauthn-actions { display: flex; flex-wrap: wrap; gap: .25rem .5rem; align-items: center }
.webauthn-name { font-weight: 600 }
.webauthn-badge { padding: .0625rem .5rem; border-radius: 1rem; background: var(--tint); font-size: .75em; font-weight: 550 }
`;

let sheet: CSSStyleSheet | undefined;

/** A constructed sheet needs no exception in a Content-Security-Policy. */
export function adoptStyles(root: Node): void {
  if (!(root instanceof Document || root instanceof ShadowRoot) || !root.adoptedStyleSheets) return;
  if (!sheet) (sheet = new CSSStyleSheet()).replaceSync(CSS);
  if (!root.adoptedStyleSheets.includes(sheet)) {
    root.adoptedStyleSheets = [sheet, ...root.adoptedStyleSheets];
  }
}
