import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { isList } from '../../core/src/internal.js';
import { LastGuards } from './last-guard.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';
import { judgeThroughout } from './subscriptions.js';

export const ATTRIBUTES = Symbol.for('nestjs-webauthn.attributes');

export function attributesOn(holder: object): string[] {
  const found: unknown = Reflect.getMetadata(ATTRIBUTES, holder);
  return isList(found) ? found.map(String) : [];
}

@Injectable()
export class IsGrantedGuard implements CanActivate {
  constructor(
    @Inject(RUNTIME) private readonly runtime: RuntimeSource,
    @Inject(LastGuards) private readonly chain: LastGuards,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const runtime = await this.runtime();
    const attributes = [...attributesOn(context.getClass()), ...attributesOn(context.getHandler())];
    // The fields of an operation share their request, as the messages of a socket do.
    const isSole = (): boolean =>
      context.getType() === 'http' &&
      this.chain.guardsOf(context).every((one) => one === IsGrantedGuard);
    await judgeThroughout(runtime, context, ({ request }) =>
      runtime.gate.enforceAttributes(request, attributes, isSole),
    );
    return true;
  }
}
