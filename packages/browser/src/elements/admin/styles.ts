/** What only the admin's elements need. */
export const CSS = `
.webauthn-link > p { flex: 1 }
.webauthn-line { display: flex; gap: .5rem; align-items: end }
.webauthn-line > :first-child { flex: 1; min-width: 0 }
.webauthn-user {
  display: flex; flex-wrap: wrap; gap: 0 .75rem; align-items: baseline; width: 100%; padding: .75rem 1rem; border: 0;
  background: none; color: inherit; font: inherit; text-align: start; text-decoration: none; overflow-wrap: anywhere; cursor: pointer;
}
.webauthn-user:hover { background: var(--tint) }
.webauthn-heading { display: flex; flex-wrap: wrap; gap: .5rem 1rem; align-items: center; justify-content: space-between }
.webauthn-root h2 { min-width: 0; font-size: 1.125em; font-weight: 400; align-items: baseline; overflow-wrap: anywhere }
.webauthn-root h2:focus-visible { outline: 0 }
.webauthn-root h3 { margin-top: .75rem; font-size: 1em }
`;
