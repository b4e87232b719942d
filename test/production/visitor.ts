import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';
import supertest from 'supertest';

interface Instance {
  url: string;
  origin: string;
}

/** A browser and its authenticator behind a load balancer: each request names its instance. */
export class Visitor {
  readonly cookies = new Map<string, string>();

  constructor(
    public authenticator?: SoftwareAuthenticator,
    readonly headers: Record<string, string> = {},
  ) {}

  get cookieHeader() {
    return [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
  }

  /** The cookies are those held at the call, so calls made together all carry the same. */
  async send(at: Instance, method: 'get' | 'post' | 'delete', path: string, body?: object) {
    const request = supertest(at.url)[method](path);
    const response = await request
      .set({ Origin: at.origin, Cookie: this.cookieHeader, ...this.headers })
      .send(body);
    for (const line of response.get('Set-Cookie') ?? []) {
      const [name, value] = line.split(';')[0].split('=');
      if (value) this.cookies.set(name, value);
      else this.cookies.delete(name);
    }
    return response;
  }

  get(at: Instance, path: string) {
    return this.send(at, 'get', path);
  }

  post(at: Instance, path: string, body: object = {}) {
    return this.send(at, 'post', path, body);
  }

  /** Opens the ceremony that ends at `path`, and returns the authenticator's response, unsent. */
  async answer(at: Instance, path: string, body = {}, overrides = {}) {
    const { status, text, body: options } = await this.post(at, `${path}/options`, body);
    if (status !== 200) throw new Error(`${path}/options answered ${status} ${text}`);
    this.authenticator ??= new SoftwareAuthenticator({ origin: at.origin });
    return options.rp
      ? this.authenticator.create(options, overrides)
      : this.authenticator.get(options, overrides);
  }

  async signUp(at: Instance, username: string, finishAt = at) {
    return this.post(finishAt, '/register', await this.answer(at, '/register', { username }));
  }

  async logIn(at: Instance, finishAt = at) {
    return this.post(finishAt, '/login', await this.answer(at, '/login'));
  }

  /** The same passkeys in a browser with no cookies. */
  elsewhere() {
    return new Visitor(this.authenticator);
  }
}

/** Signs a user up in a new browser, which stays logged in. */
export async function member(at: Instance, name: string) {
  const visitor = new Visitor();
  const { status, text } = await visitor.signUp(at, name);
  if (status !== 201) throw new Error(`Sign-up answered ${status} ${text}`);
  return visitor;
}
