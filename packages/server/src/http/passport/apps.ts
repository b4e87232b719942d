import { isObject } from '../../../../core/src/internal.js';
import type { HttpRequest } from '../../contracts/exchange.js';
import type { Runtime } from '../../flows/runtime.js';

export type Finish = (error: unknown, value?: unknown) => void;

/** A serializer that belongs to one app, as Nest's `PassportSerializer` does. */
export interface AppSerializer {
  serializeUser(user: unknown, done: Finish): unknown;
  deserializeUser(stored: unknown, done: Finish): unknown;
}

/** One app that uses the module. */
export interface PassportApp {
  runtime: Runtime;
  serializer?: AppSerializer;
  /** Whether this Express app or Fastify instance is the one that it serves. */
  serves(server: Record<string, unknown>): boolean;
}

// Passport has one strategy of a name and one stack of serializers for the whole process. Ours
// look here for the app that a request came to, so that two apps share nothing.
let newestFirst: PassportApp[] = [];

export function addApp(app: PassportApp): () => void {
  newestFirst = [app, ...newestFirst];
  return () => void (newestFirst = newestFirst.filter((other) => other !== app));
}

function serverOf(request: HttpRequest): unknown {
  if ('app' in request) return request.app;
  return 'server' in request ? request.server : undefined;
}

export function appOf(request: HttpRequest): PassportApp | undefined {
  if (newestFirst.length <= 1) return newestFirst[0];
  // An Express app is a function, and may be mounted in a parent.
  let server: unknown = serverOf(request);
  while (isServer(server)) {
    const current = server;
    const app = newestFirst.find((candidate) => candidate.serves(current));
    if (app) return app;
    server = server.parent;
  }
  return newestFirst[0];
}

function isServer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'function' || isObject(value);
}
