import type { Response } from 'express';
import type { User } from '../users/user.entity.js';
import { html, type Markup } from './html.js';

/** What differs from page to page. */
export interface Page {
  title: string;
  content: Markup;
}

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
};

function navigation(user: User | undefined): Markup {
  if (!user) return html`<a href="/login">Log in</a> <a href="/register">Sign up</a>`;
  return html`
    <a href="/account">Your passkeys</a>
    ${user.admin && html`<a href="/admin">Admin</a>`}
    <form method="post" action="/logout" data-flow="logout" data-next="/login">
      <button>Log out</button>
    </form>
  `;
}

export function sendPage(response: Response, { title, content }: Page, user?: User): void {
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
          <strong>Passkey portal</strong>
          <nav>${navigation(user)}</nav>
        </header>
        <main>
          <h1>${title}</h1>
          <p role="alert"></p>
          <noscript><p>Passkeys need JavaScript.</p></noscript>
          ${content}
        </main>
      </body>
    </html>`;
  response.set(HEADERS).type('html').send(page.text);
}
