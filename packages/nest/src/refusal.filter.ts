import { Catch, type ArgumentsHost } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import { WebauthnError } from '../../core/src/index.js';
import type { HttpResponse } from '../../server/src/internal.js';
import { refuse } from './guarding.js';

/** Gives the standard reply when a `WebauthnService` call throws in one of the app's routes. */
@Catch(WebauthnError)
export class RefusalFilter extends BaseExceptionFilter {
  override catch(error: WebauthnError, host: ArgumentsHost): void {
    if (host.getType() !== 'http') throw error;
    super.catch(refuse(error, host.switchToHttp().getResponse<HttpResponse>()), host);
  }
}
