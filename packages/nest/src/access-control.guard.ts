import {
  Inject,
  Injectable,
  VersioningType,
  type CanActivate,
  type ExecutionContext,
} from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { enforceAccessControl, escapeRegExp } from '../../server/src/internal.js';
import { exchangeOf, guarding } from './guarding.js';
import { RUNTIME, type RuntimeSource } from './runtime.token.js';

/** Patterns for what Nest puts before a controller's path: the global prefix, then a version. */
function mountsOf(config: ApplicationConfig): RegExp[] {
  const segments = config.getGlobalPrefix().split('/').filter(Boolean);
  const prefix = segments.map((one) => (one.startsWith(':') ? '[^/]+' : escapeRegExp(one)));
  const mounts = prefix.length > 0 ? [prefix.join('/')] : [];
  const versioning = config.getVersioning();
  if (versioning?.type === VersioningType.URI) {
    const letter = versioning.prefix ?? 'v';
    mounts.push(letter ? `${escapeRegExp(letter)}[^/]+` : '\\d[^/]*');
  }
  return mounts.map((source) => new RegExp(`^/${source}(?=/|$)`, 'i'));
}

/** Applies the `accessControl` rules to every HTTP route of the app. */
@Injectable()
export class AccessControlGuard implements CanActivate {
  #mounts?: RegExp[];

  constructor(
    @Inject(RUNTIME) private readonly runtime: RuntimeSource,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const runtime = await this.runtime();
    if (runtime.accessControl.rules.length === 0 || context.getType() !== 'http') return true;
    const exchange = exchangeOf(context);
    this.#mounts ??= mountsOf(this.config);
    return guarding(
      runtime,
      exchange,
      enforceAccessControl(runtime, exchange.request, this.#mounts),
    );
  }
}
