import { WebauthnError, isObject, messageOf, quote } from '../../../core/src/internal.js';

/**
 * Whether an error is an answer and not an outage: ours, or an exception of Nest or `http-errors`.
 * A `status` alone says nothing, because a client's error may carry that of its backend.
 */
function isDeliberate(error: unknown): error is Error {
  if (error instanceof WebauthnError) return true;
  if (!isObject(error) || !(Number(error.status) < 500)) return false;
  return typeof error.getStatus === 'function' || error.expose === true;
}

function outage(what: string, cause: unknown): WebauthnError {
  const message = `${what} failed: ${quote(messageOf(cause), 300)}`;
  return new WebauthnError('store_unavailable', message, { cause });
}

/** Turns a failure, or silence past `timeout` milliseconds, into `store_unavailable`. */
export function withDeadline<T>(what: string, timeout: number, work: () => Promise<T>): Promise<T> {
  return new Promise<T>((resolve, reject) => {
    let timer: NodeJS.Timeout | undefined;
    let isSettled = false;
    const succeed = (value: T): void => {
      isSettled = true;
      clearTimeout(timer);
      resolve(value);
    };
    const fail = (cause: unknown): void => {
      isSettled = true;
      clearTimeout(timer);
      reject(isDeliberate(cause) ? cause : outage(what, cause));
    };
    try {
      Promise.resolve(work()).then(succeed, fail);
    } catch (cause) {
      fail(cause);
    }
    // An answer from memory is there by then, and needs no timer.
    void Promise.resolve().then(() => {
      if (!isSettled) timer = setTimeout(fail, timeout, `no answer in ${timeout} ms`);
    });
  });
}

/** Puts every method of a store under a deadline. */
export function guardStore<Store extends object>(store: Store, timeout: number): Store {
  return new Proxy(store, {
    get(target, name): unknown {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...input: unknown[]) =>
        withDeadline(`store.${String(name)}`, timeout, () =>
          Promise.resolve<unknown>(Reflect.apply(member, target, input)),
        );
    },
  });
}
