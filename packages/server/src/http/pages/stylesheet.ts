export const STYLESHEET = `
:root { color-scheme: light dark; --page: #f4f5f9; --card: #fff; --text: #1a1d29; --link: #3b55d9 }
@media (prefers-color-scheme: dark) {
  :root { --page: #101219; --card: #1a1d27; --text: #eceef5; --link: #9dadff }
}
* { box-sizing: border-box }
body {
  max-width: 27rem; margin: 0 auto; padding: clamp(1.5rem, 10vh, 6rem) 1rem 2rem;
  background: var(--page); color: var(--text); font: 1rem/1.5 system-ui, sans-serif;
}
body.wide { max-width: 46rem }
header {
  display: flex; flex-wrap: wrap; min-height: 2.25rem; align-items: center; gap: .5rem .75rem;
  margin: 0 .25rem .75rem; overflow-wrap: anywhere;
}
header > span { font-weight: 650 }
header > div { display: flex; flex: auto; gap: .75rem; align-items: center; justify-content: end; font-size: .9375rem }
webauthn-logout { flex: none }
main {
  padding: clamp(1.25rem, 5vw, 2rem); border-radius: .875rem; background: var(--card);
  box-shadow: 0 1px 2px #0000001a, 0 8px 28px #0000000d;
}
h1 { margin: 0 0 1.25rem; font-size: 1.5rem; line-height: 1.2 }
a { color: var(--link) }
.aside { margin: 1.5rem 0 0; font-size: .9375rem; text-align: center }
`;
