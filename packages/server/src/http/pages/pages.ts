import { isObject } from '../../../../core/src/internal.js';
import { isLocalPath, type PagesOptions } from '../../config/page-options.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import type { Reply } from '../../contracts/reply.js';
import { toRefusal } from '../../flows/refusals.js';
import type { Runtime } from '../../flows/runtime.js';
import type { Document } from '../reply.js';
import { adminAttributes, adminControllerOf, adminDenial } from './admin-page.js';
import { csrfHeaderFor, csrfReply } from './csrf.js';
import { Languages } from './languages.js';
import { CLIENT, ELEMENTS } from './scripts.generated.js';
import { siteMapOf, type Mount, type Placement, type SiteMap } from './site-map.js';
import { STYLESHEET } from './stylesheet.js';
import { VIEWS, loginUrlFor, refusalView, type View } from './views.js';
import { whoamiReply } from './whoami.js';

const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; font-src 'self'; " +
  "img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

function text(type: string, body: string): Reply {
  const headers = {
    'Content-Type': `text/${type}; charset=utf-8`,
    'Content-Security-Policy': POLICY,
    'X-Content-Type-Options': 'nosniff',
  };
  return { headers, body };
}

/** Fills the parameters of a global prefix such as `/:tenant` from this request. */
function mountFor({ params }: HttpRequest, mount: Mount): Mount {
  const valueOf = (whole: string, name: string): string =>
    isObject(params) && typeof params[name] === 'string' ? encodeURIComponent(params[name]) : whole;
  return (...route) => mount(...route).replace(/:(\w+)/g, valueOf);
}

function documentsAt(runtime: Runtime, options: PagesOptions, placement: Placement): Document[] {
  const { mount } = placement;
  const languages = new Languages(options);
  const assetFor = (request: HttpRequest, name: string): string =>
    mountFor(request, mount)('GET', `/webauthn/${name}`);
  const mapFor = (request: HttpRequest): SiteMap =>
    siteMapOf(runtime, options, { ...placement, mount: mountFor(request, mount) });

  async function viewFor(request: HttpRequest): Promise<View> {
    const map = mapFor(request);
    const asset = (name: string): string => assetFor(request, name);
    const language = languages.of(request);
    const wished =
      isObject(request.query) && isLocalPath(request.query.next) ? request.query.next : undefined;
    return {
      ...map,
      siteName: (await runtime.tenants.of(request)).name,
      script: asset('elements.js'),
      imports: ['client.js', `texts.js?lang=${language.toLowerCase()}`].map(asset),
      stylesheets: [asset('pages.css'), ...(options.stylesheet ? [options.stylesheet] : [])],
      next: wished ?? options.successRedirect ?? map.pages.passkeys,
      query: wished ? `?next=${encodeURIComponent(wished)}` : '',
      language,
      texts: languages.textsOf(language),
    };
  }

  function client(request: HttpRequest): Reply {
    const { endpoints, headers } = mapFor(request);
    const header = csrfHeaderFor(request, options.csrf);
    const csrf = header && { header, url: assetFor(request, 'csrf') };
    const account = { url: assetFor(request, 'me') };
    const settings = JSON.stringify({ endpoints: { ...endpoints, account }, headers, csrf });
    return text('javascript', `const SERVED_SETTINGS=${settings};${CLIENT}`);
  }

  function texts({ query }: HttpRequest): Reply {
    const tag = isObject(query) && typeof query.lang === 'string' ? query.lang : 'en';
    const own = Object.entries(languages.textsOf(tag)).filter(([key]) => !key.startsWith('page.'));
    return text('javascript', `export default${JSON.stringify(Object.fromEntries(own))}`);
  }

  async function adminPage(request: HttpRequest): Promise<Reply> {
    const [view, denial] = [await viewFor(request), await adminDenial(runtime, request)];
    if (!denial) {
      const admin = adminAttributes(runtime, mountFor(request, mount));
      return text('html', VIEWS.admin({ ...view, admin, script: assetFor(request, 'admin.js') }));
    }
    const redirect = denial.code === 'not_authenticated' && loginUrlFor(view, view.pages.admin);
    if (redirect) return { redirect };
    return { ...text('html', refusalView(view, denial.code)), status: toRefusal(denial).status };
  }

  const { pages } = siteMapOf(runtime, options, placement);
  const names = ['login', 'register', 'passkeys', 'redeem'] as const;
  return [
    { path: mount('GET', '/webauthn/client.js'), replyTo: client },
    ...Object.entries(ELEMENTS).map(([name, code]) => ({
      path: mount('GET', `/webauthn/${name}`),
      replyTo: () => text('javascript', code),
    })),
    { path: mount('GET', '/webauthn/pages.css'), replyTo: () => text('css', STYLESHEET) },
    {
      path: mount('GET', '/webauthn/csrf'),
      replyTo: (request, response) =>
        csrfReply(runtime.tenants, { request, response }, options.csrf),
    },
    { path: mount('GET', '/webauthn/texts.js'), replyTo: texts },
    { path: mount('GET', '/webauthn/me'), replyTo: (request) => whoamiReply(runtime, request) },
    ...(pages.admin ? [{ path: pages.admin, replyTo: adminPage }] : []),
    ...names.flatMap((name): Document[] => {
      const path = pages[name];
      const replyTo = async (request: HttpRequest): Promise<Reply> =>
        text('html', VIEWS[name](await viewFor(request)));
      return path ? [{ path, replyTo }] : [];
    }),
  ];
}

function warnIfStateless(runtime: Runtime, options: PagesOptions, placement: Placement): void {
  if (!runtime.logins.isStateless || options.tokenInCookie) return;
  const { login, register, passkeys } = siteMapOf(runtime, options, placement).pages;
  if (!login && !register && !passkeys) return;
  runtime.logger.warn(
    'The default pages keep no token, so with firewall.stateless their login is lost at once. ' +
      'Have the successHandler put the token in a cookie that the tokenResolver reads, and set pages.tokenInCookie. ' +
      'Or use the elements on a page of your own, with pages: { login: false, register: false, passkeys: false }.',
  );
}

/** The scripts and the default pages. No page holds anything about a user, so none needs a guard. */
export function pagesOf(runtime: Runtime, placement: Placement): Document[] {
  const { pages: given = false } = runtime.options;
  if (!given) return [];
  const options = given === true ? {} : given;
  warnIfStateless(runtime, options, placement);
  if (options.admin) adminControllerOf(runtime);

  // Where the login has a version of its own, the pages stand under that one too.
  const [first] = runtime.endpoints;
  const mount: Mount = (method, path, endpoint = first) => placement.mount(method, path, endpoint);
  const usual = documentsAt(runtime, options, placement);
  const versioned = documentsAt(runtime, options, { ...placement, mount }).filter(
    ({ path }) => !usual.some((one) => one.path === path),
  );
  return [...usual, ...versioned.filter(({ path }) => !placement.isTaken?.(path))];
}
