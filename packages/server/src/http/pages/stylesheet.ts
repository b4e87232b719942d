export const STYLESHEET = `
:root { color-scheme: light dark; --page: #f4f5f9; --card: #fff; --text: #1a1d29; --link: #3b55d9 }
@media (prefers-color-scheme: dark) {
  :root { --page: #101219; --card: #1a1d27; --text: #eceef5; --link: #9dadff }
}
html { scroll-padding-bottom: 7rem }
* { box-sizing: border-box }
body {
  max-width: 27rem; margin: 0 auto; padding: clamp(1.5rem, 10vh, 6rem) 1rem 2rem;
  background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif;
}
body.wide { max-width: 50rem }
header {
  display: flex; flex-wrap: wrap; min-height: 2.25rem; align-items: center; gap: .5rem .75rem;
  margin: 0 .25rem .75rem; overflow-wrap: anywhere;
}
header > span { font-weight: 650 }
header > div { display: flex; flex: auto; gap: .75rem; align-items: center; justify-content: end; font-size: .9375rem }
header .webauthn-who { display: inline-block }
webauthn-logout { flex: none }
main {
  padding: clamp(1.25rem, 5vw, 2rem); border-radius: .875rem; background: var(--card);
  box-shadow: 0 1px 2px #0000001a, 0 8px 28px #0000000d;
}
h1 { margin: 0 0 1.25rem; font-size: 1.5rem; line-height: 1.2 }
a { color: var(--link) }
.aside { margin: 1.5rem 0 0; font-size: .9375rem; text-align: center }
webauthn-passkeys .webauthn-status:not(:empty) { background: color-mix(in srgb, currentColor 7%, var(--card)) }
webauthn-passkeys .webauthn-alert:not(:empty) { background: color-mix(in srgb, var(--danger) 12%, var(--card)) }
webauthn-passkeys :is(.webauthn-status, .webauthn-alert):not(:empty) { box-shadow: 0 0 0 .75rem var(--card) }
.webauthn-choices > * { grid-row: span 2; grid-template-rows: subgrid }
@media (max-width: 34rem) {
  body { padding: 1rem .5rem }
  main { padding-inline: 1rem }
  header { row-gap: 0; margin-inline: 1rem }
  .wide header > span { flex: 1 }
  .wide header > div { display: contents }
  .wide header webauthn-account { order: 1; width: 100% }
}
`;
