import { WebauthnClientError } from './errors.js';

/** The JSON object of a reply. It is empty if a handler of the app replied with anything else. */
export type ServerReply = Record<string, unknown>;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function unexpectedReply(status?: number): WebauthnClientError {
  return new WebauthnClientError('unexpected_reply', 'The server sent an unexpected reply.', {
    status,
  });
}

export async function post(url: string, body: object): Promise<ServerReply> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', Accept: 'application/json' },
    body: JSON.stringify(body),
  }).catch((cause: unknown) => {
    throw new WebauthnClientError('network', 'The server could not be reached.', { cause });
  });
  const json: unknown = await response.json().catch(() => null);
  const reply = isObject(json) ? json : {};
  if (response.ok && reply.status !== 'error') return reply;

  const { errorCode, errorMessage } = reply;
  if (typeof errorCode !== 'string' || typeof errorMessage !== 'string') {
    throw unexpectedReply(response.status);
  }
  throw new WebauthnClientError(errorCode, errorMessage, { status: response.status });
}
