import {
  configurationError,
  isObject,
  type Check,
  type FilledSlot,
} from '../../../core/src/internal.js';

/** A class whose instances are `T`. */
export type Class<T> = new (...dependencies: never[]) => T;

/** Makes a `T` from the providers that `inject` names. */
export interface SlotFactory<T> {
  /** Nest's injection tokens. Express has no injector, and refuses any. */
  inject?: readonly unknown[];
  // A method, so that the app may give its parameters any types.
  useFactory(...dependencies: unknown[]): T | Promise<T>;
}

/** A place for the app's own behaviour: a class, a ready object, or a factory. */
export type Slot<T> = T | Class<T> | SlotFactory<T>;

export function isClass(slot: unknown): slot is Class<unknown> {
  return typeof slot === 'function' && slot.prototype !== undefined;
}

export function isFactory(slot: unknown): slot is SlotFactory<unknown> {
  return isObject(slot) && typeof slot.useFactory === 'function';
}

/** Checks the form of a slot whose object must have these methods. */
export function slot(...methods: string[]): Check {
  return (value, key, slots) => {
    if (!isClass(value) && !isObject(value)) {
      const mend = `give a class or an object with ${methods[0]}(), or { inject, useFactory }.`;
      throw configurationError(key, mend);
    }
    slots?.push({ key, slot: value, methods });
  };
}

/** The objects behind the slots. A face fills it at boot, in its framework's way. */
export class Slots {
  readonly #objects = new Map<unknown, unknown>();

  /** Gives one object to all the slots that name the same class or factory. */
  known(slot: unknown): unknown {
    return this.#objects.get(slot);
  }

  set({ key, slot, methods }: FilledSlot, object: unknown): void {
    const missing = methods.find((name) => !isObject(object) || typeof object[name] !== 'function');
    if (missing) throw configurationError(key, `it must have a method ${missing}().`);
    this.#objects.set(slot, object);
  }

  get<T>(slot: Slot<T>): T;
  get<T>(slot: Slot<T> | undefined): T | undefined;
  get(slot: unknown): unknown {
    return this.#objects.get(slot);
  }
}
