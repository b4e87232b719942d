import { Inject, Injectable, type ExecutionContext, type NestInterceptor } from '@nestjs/common';
import { INTERCEPTORS_METADATA } from '@nestjs/common/constants.js';
import { ModulesContainer } from '@nestjs/core';
import { map } from 'rxjs';
import { configurationError, isObject } from '../../core/src/internal.js';
import type { Runtime } from '../../server/src/internal.js';
import { providersIn } from './controllers.js';
import { enhance, enhancersOn } from './enhance.js';
import { opensSubscription } from './graphql-call.js';
import { judge, refusalFor, type Carrier } from './transport.js';

type Events = AsyncIterator<unknown, unknown>;

/** What each subscription passed when it opened, by the arguments of that call. */
const judgements = new WeakMap<object, (() => Promise<void>)[]>();

/** No generator, since one that awaits an event cannot be closed until that event comes. */
class JudgedEvents implements AsyncIterableIterator<unknown> {
  readonly #source: Events;
  readonly #checks: (() => Promise<void>)[];

  constructor(source: Events, checks: (() => Promise<void>)[]) {
    this.#source = source;
    this.#checks = checks;
  }

  async next(): Promise<IteratorResult<unknown>> {
    const event = await this.#source.next();
    if (event.done) return event;
    try {
      for (const check of this.#checks) await check();
    } catch (error) {
      await this.return();
      throw error;
    }
    return event;
  }

  async return(): Promise<IteratorResult<unknown>> {
    await this.#source.return?.();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

const isIterable = (value: unknown): value is AsyncIterable<unknown, unknown> =>
  isObject(value) && Symbol.asyncIterator in value;
const isIterator = (value: unknown): value is Events =>
  isObject(value) && typeof value.next === 'function';

// Several apps may share a resolver's class, so what is put on it belongs to none of them.
const INTERCEPTOR: NestInterceptor<unknown, unknown> = {
  intercept(context, next) {
    const checks = judgements.get(context.getArgs());
    if (!checks) return next.handle();
    return next.handle().pipe(
      map((result) => {
        const source = isIterable(result) ? result[Symbol.asyncIterator]() : result;
        return isIterator(source) ? new JudgedEvents(source, checks) : result;
      }),
    );
  },
};

/** Judges a call as `judge` does, and if it opens a subscription, again before each of its events. */
export async function judgeThroughout(
  runtime: Runtime,
  context: ExecutionContext,
  check: (carrier: Carrier) => Promise<void>,
): Promise<void> {
  if (!opensSubscription(context)) return judge(runtime, context, check);
  const again = (): Promise<void> =>
    judge(runtime, context, async (carrier) => {
      // Events may also stream in the response to a plain request, which grows as old.
      if (!carrier.isHandshake) await runtime.identities.refresh(carrier.request);
      await check(carrier);
    });
  await again();
  const type = context.getClass();
  if (!enhancersOn(type, INTERCEPTORS_METADATA).includes(INTERCEPTOR)) {
    const mend = `the events of ${type.name} cannot be judged. Provide it by its class.`;
    throw refusalFor(context, configurationError('guards', mend));
  }
  judgements.set(context.getArgs(), [...(judgements.get(context.getArgs()) ?? []), again]);
}

/** Prepares the app's subscriptions for our guards, before Nest builds the schema. */
@Injectable()
export class Subscriptions {
  constructor(@Inject(ModulesContainer) modules: ModulesContainer) {
    const subscribes = (holder: object): boolean =>
      Reflect.getMetadata('graphql:resolver_type', holder) === 'Subscription';
    for (const { type, methods } of providersIn(modules)) {
      if ([type, ...methods].some(subscribes)) enhance(type, INTERCEPTORS_METADATA, INTERCEPTOR);
    }
  }
}
