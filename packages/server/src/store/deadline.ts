import { WebauthnError, isObject, messageOf, quote } from '../../../core/src/internal.js';

/**
 * Whether an error is an answer and not an outage: ours, or an exception of Nest or `http-errors`.
 * A `status` alone says nothing, because a client's error may carry that of its backend.
 */
function isDeliberate(error: unknown): boolean {
  if (error instanceof WebauthnError) return true;
  if (!isObject(error) || !(Number(error.status) < 500)) return false;
  return typeof error.getStatus === 'function' || error.expose === true;
}

/** Turns a failure, or silence past `timeout` milliseconds, into `store_unavailable`. */
export async function withDeadline<T>(
  what: string,
  timeout: number,
  work: () => Promise<T>,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${timeout} ms`)), timeout);
      Promise.resolve(work()).then(resolve, reject);
    });
  } catch (cause) {
    if (isDeliberate(cause)) throw cause;
    const message = `${what} failed: ${quote(messageOf(cause), 300)}`;
    throw new WebauthnError('store_unavailable', message, { cause });
  } finally {
    clearTimeout(timer);
  }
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
