import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { isHandshake } from '../../server/src/internal.js';
import { infoOf } from './graphql-call.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';
import { judge, requestOf } from './transport.js';

/** Refuses nothing. It lets the module notice a logout by an app whose login is not Passport's. */
@Injectable()
export class SessionWatchGuard implements CanActivate {
  constructor(@Inject(RUNTIME) private readonly runtime: RuntimeSource) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    // A field below the root has had its turn, and a socket's session is never written back.
    const request = infoOf(context)?.path.prev ? null : requestOf(context);
    if (!request || isHandshake(request)) return true;
    const runtime = await this.runtime();
    await judge(runtime, context, () => runtime.logins.watch(request));
    return true;
  }
}
