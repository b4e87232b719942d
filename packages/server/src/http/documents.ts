import { WebauthnError } from '../../../core/src/index.js';
import type { Runtime } from '../runtime.js';
import { forbidCaching, type Exchange } from './exchange.js';
import { toRefusal } from './refusal.js';
import { sendReply, type Reply } from './reply.js';

/** A `GET` route that is open to all, and is mounted outside any prefix or guard. */
export interface DocumentRoute {
  path: string;
  handle(exchange: Exchange): Promise<void>;
}

async function replyFor({ tenants }: Runtime, { request }: Exchange, path: string): Promise<Reply> {
  try {
    const body = (await tenants.of(request)).documents.get(path);
    if (body) return { body };
    throw new WebauthnError('tenant_unknown');
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    return toRefusal(error).toReply();
  }
}

/** The well-known documents that some tenant has. */
export function documentRoutesOf(runtime: Runtime): DocumentRoute[] {
  const paths = new Set(runtime.tenants.all.flatMap(({ documents }) => [...documents.keys()]));
  return [...paths].map((path) => ({
    path,
    async handle(exchange) {
      forbidCaching(exchange.response);
      await sendReply(exchange.response, await replyFor(runtime, exchange, path));
    },
  }));
}
