import { WebauthnError } from '../../../core/src/index.js';
import { pagesOf } from '../pages/pages.js';
import type { Mount } from '../pages/site-map.js';
import type { Runtime } from '../runtime.js';
import { forbidCaching, type Exchange, type HttpRequest } from './exchange.js';
import { toRefusal } from './refusal.js';
import { sendReply, type Reply } from './reply.js';

/** What is served to anyone at a `GET` path. */
export interface Document {
  path: string;
  replyTo(this: void, request: HttpRequest): Reply | Promise<Reply>;
}

/** A `GET` route to mount at exactly this path, outside any guard. */
export interface DocumentRoute {
  path: string;
  handle(exchange: Exchange): Promise<void>;
}

function wellKnownOf({ tenants }: Runtime): Document[] {
  const paths = new Set(tenants.all.flatMap(({ documents }) => [...documents.keys()]));
  return [...paths].map((path) => ({
    path,
    async replyTo(request) {
      const body = (await tenants.of(request)).documents.get(path);
      if (body) return { body };
      throw new WebauthnError('tenant_unknown');
    },
  }));
}

/** The well-known documents that some tenant has, and the default pages. */
export function documentRoutesOf(runtime: Runtime, mount: Mount): DocumentRoute[] {
  return [...wellKnownOf(runtime), ...pagesOf(runtime, mount)].map(({ path, replyTo }) => ({
    path,
    async handle({ request, response }) {
      forbidCaching(response);
      try {
        await sendReply(response, await replyTo(request));
      } catch (error) {
        if (!(error instanceof WebauthnError)) throw error;
        await sendReply(response, toRefusal(error).toReply());
      }
    },
  }));
}
