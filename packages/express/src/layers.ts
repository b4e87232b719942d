import express, { type NextFunction, type Request, type Response } from 'express';
import { WebauthnError } from '../../core/src/internal.js';
import { appOf, checkProver } from '../../server/src/internal.js';
import { asError, refuse } from './middleware.js';

// Express has no hook between two middlewares. Each is run by a layer, and all layers share this method.

type Handle = (this: unknown, request: Request, response: Response, next: NextFunction) => unknown;

async function turnAway(request: Request, response: Response, error: unknown): Promise<void> {
  const runtime = appOf(request)?.runtime;
  if (!runtime || !(error instanceof WebauthnError)) throw error;
  runtime.logger.warn(`A guard refused a request: ${error.message}`);
  await refuse(runtime, response, error);
}

function checking(handle: Handle): Handle {
  return function (request, response, next) {
    const check = checkProver(request);
    if (!check) return handle.call(this, request, response, next);
    return void check
      .then(
        () => handle.call(this, request, response, next),
        (error: unknown) => turnAway(request, response, error),
      )
      .catch((error: unknown) => next(asError(error)));
  };
}

let isInstalled = false;

/** Has `req.user` compared with the prover before each middleware that follows a guard of ours. */
export function checkBetweenLayers(): void {
  if (isInstalled) return;
  isInstalled = true;
  const [layer] = express.Router().use((_request, _response, next) => next()).stack;
  const shared = Object.getPrototypeOf(layer) as Partial<Record<string, Handle>>;
  // Express 5, and Express 4.
  for (const name of ['handleRequest', 'handle_request']) {
    const handle = shared[name];
    if (handle) shared[name] = checking(handle);
  }
}
