import { Store, type SessionData } from 'express-session';
import { WebauthnError } from 'nestjs-webauthn';

/** Where sessions are kept. The store of `connect-redis` fits. */
export interface Sessions {
  get(id: string): Promise<SessionData | null>;
  set(id: string, session: SessionData): Promise<unknown>;
  destroy(id: string): Promise<unknown>;
}

type Callback<Value> = (error: unknown, value?: Value) => void;

/**
 * `express-session` waits for its store without limit. This one fails in time, with the error that
 * the module answers with 503. It has no `touch`, which would hold up the end of every response,
 * so a session expires with its cookie.
 */
export class TimedSessionStore extends Store {
  constructor(
    private readonly sessions: Sessions,
    private readonly timeout: number,
  ) {
    super();
  }

  get(id: string, callback: Callback<SessionData | null>): void {
    this.#report(this.sessions.get(id), callback);
  }

  set(id: string, session: SessionData, callback?: Callback<unknown>): void {
    this.#report(this.sessions.set(id, session), callback);
  }

  destroy(id: string, callback?: Callback<unknown>): void {
    this.#report(this.sessions.destroy(id), callback);
  }

  #report<Value>(work: Promise<Value>, callback?: Callback<Value>): void {
    let timer: NodeJS.Timeout;
    new Promise<Value>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${this.timeout} ms`)), this.timeout);
      work.then(resolve, reject);
    })
      .finally(() => clearTimeout(timer))
      .then(
        (value) => callback?.(null, value),
        (cause) => {
          const message = `The session store failed: ${String(cause)}`;
          callback?.(new WebauthnError('store_unavailable', message, { cause }));
        },
      );
  }
}
