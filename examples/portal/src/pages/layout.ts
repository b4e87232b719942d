import type { Response } from 'express';
import type { User } from '../users/user.entity.js';
import { html, type Markup } from './html.js';

/** What differs from page to page. */
export interface Page {
  title: string;
  /** The link in the navigation that it stands under. */
  section?: '/account' | '/admin';
  content: Markup;
}

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
};

const LOGO = html`<svg viewBox="0 0 32 32" aria-hidden="true">
  <rect width="32" height="32" rx="9" />
  <circle cx="20" cy="12" r="4.5" />
  <path d="m16.5 15.5-8.5 8.5m3-3 2.5 2.5" />
</svg>`;

function navigation(user: User, section: Page['section']): Markup {
  const link = (path: string, text: string): Markup =>
    html`<a href="${path}" aria-current="${path === section ? 'page' : 'false'}">${text}</a>`;
  return html`
    <nav aria-label="Main">
      ${link('/account', 'Account')} ${user.admin && link('/admin', 'Users')}
    </nav>
    <webauthn-logout redirect="/login"></webauthn-logout>
  `;
}

/** Where a form of the portal's own reports. It must be a child of the form's section or dialog. */
export const feedback = html`<output></output>
  <p class="problem" role="alert"></p>`;

/** A circle with the first character of a name. */
export function avatar({ displayName }: User): Markup {
  const [first] = new Intl.Segmenter().segment(displayName);
  return html`<span class="avatar" aria-hidden="true">${first?.segment.toUpperCase()}</span>`;
}

export function sendPage(response: Response, { title, section, content }: Page, user?: User): void {
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Passkey portal</title>
        <link rel="icon" href="data:," />
        <link rel="stylesheet" href="/assets/style.css" />
        <script type="module" src="/assets/main.js"></script>
      </head>
      <body>
        <header>
          <div class="bar">
            <a class="brand" href="/">${LOGO} Passkey portal</a>
            ${user && navigation(user, section)}
          </div>
        </header>
        <main>
          <noscript><p class="problem">Passkeys need JavaScript.</p></noscript>
          ${content}
        </main>
      </body>
    </html>`;
  response.set(HEADERS).type('html').send(page.text);
}
