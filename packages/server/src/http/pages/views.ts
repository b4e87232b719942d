import type { SiteMap } from './site-map.js';

/** What a page is made from. Every path is as the browser must ask for it. */
export interface View extends SiteMap {
  siteName: string;
  script: string;
  /** What the script will ask for. */
  imports: string[];
  stylesheets: string[];
  /** Where to go after a login. */
  next: string | undefined;
  /** The query that carries a requested `next` from one page to the other. */
  query: string;
  language: string;
  texts: Record<string, string>;
  /** For `<webauthn-admin>`, on its page. */
  admin?: Record<string, string | undefined>;
}

const escape = (text: string): string =>
  text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

function element(
  name: string,
  attributes: Record<string, string | undefined>,
  children = '',
): string {
  const given = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${escape(value)}"`,
  );
  return `<webauthn-${name}${given.join('')}>${children}</webauthn-${name}>`;
}

const RIGHT_TO_LEFT = /^(ar|ckb|dv|fa|he|ps|ur|yi)\b/i;

const say = ({ texts }: View, key: string): string => escape(texts[key] ?? key);

function aside(view: View, question: string, text: string, path?: string, query = ''): string {
  if (!path) return '';
  const link = `<a href="${escape(path + query)}">${say(view, text)}</a>`;
  return `<p class="aside">${say(view, question)} ${link}</p>`;
}

function logout({ endpoints, pages }: View): string {
  return endpoints.logout ? element('logout', { redirect: pages.login ?? '/' }) : '';
}

/** A page for those who are logged in keeps its logout, also if the module cannot tell who they are. */
function page(
  view: View,
  title: string,
  content: string,
  audience: 'anyone' | 'member' = 'anyone',
): string {
  const { language, siteName, stylesheets, script, imports } = view;
  const link = (rel: string) => (href: string) => `<link rel="${rel}" href="${escape(href)}">`;
  const links = [...stylesheets.map(link('stylesheet')), ...imports.map(link('modulepreload'))];
  const isMember = audience === 'member';
  const corner = isMember
    ? element('account', {}) + logout(view)
    : element('account', {}, logout(view));
  return `<!doctype html>
<html lang="${escape(language)}"${RIGHT_TO_LEFT.test(language) ? ' dir="rtl"' : ''}>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${say(view, title)} · ${escape(siteName)}</title>
<link rel="icon" href="data:,">
${links.join('\n')}
<script type="module" src="${escape(script)}"></script>
</head>
<body class="${isMember ? 'wide' : 'narrow'}">
<header><span>${escape(siteName)}</span><div>${corner}</div></header>
<main>
<h1>${say(view, title)}</h1>
<noscript><p>${say(view, 'page.noScript')}</p></noscript>
${content}
</main>
</body>
</html>
`;
}

/** The login page, which leads back to `path`. */
export function loginUrlFor({ pages }: SiteMap, path = ''): string | undefined {
  return pages.login && `${pages.login}?next=${encodeURIComponent(path)}`;
}

export function refusalView(view: View, code: string): string {
  return page(view, 'page.admin', `<p>${say(view, `error.${code}`)}</p>`);
}

export const VIEWS: Record<keyof SiteMap['pages'], (view: View) => string> = {
  login(view) {
    const other = aside(view, 'page.isNew', 'page.toRegister', view.pages.register, view.query);
    return page(view, 'page.login', element('login', { redirect: view.next }) + other);
  },
  register(view) {
    const other = aside(view, 'page.hasAccount', 'page.toLogin', view.pages.login, view.query);
    const attributes = { redirect: view.next, fields: view.fields };
    return page(view, 'page.register', element('register', attributes) + other);
  },
  passkeys(view) {
    const attributes = {
      'login-url': loginUrlFor(view, view.pages.passkeys),
      only: view.only.add,
      'no-add': view.endpoints.add ? undefined : '',
    };
    return page(view, 'page.passkeys', element('passkeys', attributes), 'member');
  },
  redeem(view) {
    const other = aside(view, 'page.isDone', 'page.toLogin', view.pages.login);
    return page(view, 'page.redeem', element('redeem', { only: view.only.redeem }) + other);
  },
  admin(view) {
    const attributes = { ...view.admin, 'login-url': loginUrlFor(view, view.pages.admin) };
    return page(view, 'page.admin', element('admin', attributes), 'member');
  },
};
