import { WebauthnError, isObject, messageOf, quote } from '../../../core/src/internal.js';

/** Whether an error is an answer, ours or an HTTP exception of the app's, and not an outage. */
function isDeliberate(error: unknown): boolean {
  if (error instanceof WebauthnError) return true;
  return isObject(error) && typeof error.status === 'number' && error.status < 500;
}

/** Turns a failure, or silence past `timeout` milliseconds, into `store_unavailable`. */
export async function withDeadline<T>(
  what: string,
  timeout: number,
  work: () => Promise<T>,
  isAnswer: (error: unknown) => boolean = isDeliberate,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      timer = setTimeout(() => reject(new Error(`no answer in ${timeout} ms`)), timeout);
      Promise.resolve(work()).then(resolve, reject);
    });
  } catch (cause) {
    if (isAnswer(cause)) throw cause;
    const message = `${what} failed: ${quote(messageOf(cause), 300)}`;
    throw new WebauthnError('store_unavailable', message, { cause });
  } finally {
    clearTimeout(timer);
  }
}

/**
 * A store's own errors may carry the status of its backend, which is no answer to our client.
 * Only those of a callback, where the app's code runs, can be one.
 */
function callStore(
  what: string,
  timeout: number,
  input: unknown[],
  call: (input: unknown[]) => unknown,
): Promise<unknown> {
  let fromCallback: unknown;
  const watched = input.map((given) => {
    if (typeof given !== 'function') return given;
    return async (...values: unknown[]): Promise<unknown> => {
      try {
        return await Reflect.apply(given, undefined, values);
      } catch (error) {
        fromCallback = error;
        throw error;
      }
    };
  });
  const isAnswer = (error: unknown): boolean =>
    error === fromCallback ? isDeliberate(error) : error instanceof WebauthnError;
  return withDeadline(what, timeout, () => Promise.resolve(call(watched)), isAnswer);
}

/** Puts every method of a store under a deadline. */
export function guardStore<Store extends object>(store: Store, timeout: number): Store {
  return new Proxy(store, {
    get(target, name): unknown {
      const member: unknown = Reflect.get(target, name);
      if (typeof member !== 'function') return member;
      return (...input: unknown[]) =>
        callStore(`store.${String(name)}`, timeout, input, (watched) =>
          Reflect.apply(member, target, watched),
        );
    },
  });
}
