import {
  Inject,
  Injectable,
  createParamDecorator,
  type ExecutionContext,
  type PipeTransform,
} from '@nestjs/common';
import type { WebauthnToken } from '../../server/src/internal.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';
import { checkSeats, judge } from './transport.js';

const TAKES_TOKEN = Symbol.for('nestjs-webauthn.takes-token');

/** A parameter factory cannot inject, so it hands its context to this pipe, which can. */
@Injectable()
class TokenPipe implements PipeTransform {
  constructor(@Inject(RUNTIME) private readonly runtime: RuntimeSource) {}

  async transform(getContext: () => ExecutionContext): Promise<WebauthnToken | null> {
    const runtime = await this.runtime();
    const context = getContext();
    return judge(runtime, context, async ({ request }) => {
      const token = await runtime.gate.tokenOf(request);
      // It is read after the last guard.
      if (token) await checkSeats(context, request);
      return token;
    });
  }
}

// Behind a function, the context is safe from global pipes that trim or copy their input.
const ContextGetter = createParamDecorator(
  (_: unknown, context: ExecutionContext) => () => context,
);

/**
 * Injects the `WebauthnToken`, or `null` if no passkey counts for this login, or nobody is logged
 * in.
 */
export function CurrentToken(): ParameterDecorator {
  return (target, name, index) => {
    const method: unknown = name && Reflect.get(target, name);
    if (typeof method === 'function') Reflect.defineMetadata(TAKES_TOKEN, true, method);
    ContextGetter(undefined, TokenPipe)(target, name, index);
  };
}

export function takesToken(method: object): boolean {
  return Reflect.hasMetadata(TAKES_TOKEN, method);
}
