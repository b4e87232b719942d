import type { ModulesContainer } from '@nestjs/core';
import { isObject } from '../../core/src/internal.js';

type Listener = (this: Emitter, ...values: unknown[]) => unknown;

/** What is used of `EventEmitter2`. */
export interface Emitter {
  /** Where a wildcard listener reads the name of the event. */
  event?: string;
  listeners(name: string): Listener[];
  listenersAny(): Listener[];
}

function isEmitter(value: unknown): value is Emitter {
  return (
    isObject(value) &&
    typeof value.listeners === 'function' &&
    typeof value.listenersAny === 'function'
  );
}

/** The emitter of `@nestjs/event-emitter`. The package is optional, so it is found by name. */
export function findEmitter(modules: ModulesContainer): Emitter | undefined {
  return [...modules.values()]
    .filter(({ metatype }) => metatype.name === 'EventEmitterModule')
    .flatMap((module) => [...module.providers.values()])
    .map(({ instance }): unknown => instance)
    .find(isEmitter);
}

/**
 * The emitter's listeners of an event, to be called one by one. `emitAsync` would stop at one that
 * throws, and leave the rejections of those before it unhandled, which ends the process.
 */
export function listenersIn(emitter: Emitter, name: string): ((event: object) => unknown)[] {
  const bind =
    (listener: Listener, ...first: string[]) =>
    (event: object): unknown => {
      emitter.event = name;
      return listener.call(emitter, ...first, event);
    };
  return [
    ...emitter.listenersAny().map((listener) => bind(listener, name)),
    ...emitter.listeners(name).map((listener) => bind(listener)),
  ];
}
