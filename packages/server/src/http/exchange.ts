import { ServerResponse } from 'node:http';

/** The part of an Express or Fastify request that the module reads. */
export interface HttpRequest {
  method?: string;
  url?: string;
  originalUrl?: string;
  baseUrl?: string;
  protocol?: string;
  hostname?: string;
  ip?: string;
  headers: Record<string, string | string[] | undefined>;
  params?: unknown;
  query?: unknown;
  body?: unknown;
  user?: unknown;
  session?: unknown;
}

/** The part of an Express response or Fastify reply that the module uses. */
export interface HttpResponse {
  status(code: number): unknown;
  header(name: string, value: string): unknown;
  send(body?: unknown): unknown;
  headersSent?: boolean;
  sent?: boolean;
}

/** One request and its response, as the framework gave them. */
export interface Exchange {
  request: HttpRequest;
  response: HttpResponse;
  /** Read instead of the request's body. */
  body?: unknown;
}

export function headerOf(request: HttpRequest, name: string): string | undefined {
  const value = request.headers[name];
  return Array.isArray(value) ? value.join(', ') : value;
}

// Express's response is Node's own, whose methods cost far less than the ones that Express adds.

export function forbidCaching(response: HttpResponse): void {
  if (response instanceof ServerResponse) response.setHeader('Cache-Control', 'no-store');
  else response.header('Cache-Control', 'no-store');
}

export function addCookie(response: HttpResponse, cookie: string): void {
  // Fastify adds to this one header, where it replaces any other.
  if (response instanceof ServerResponse) response.appendHeader('Set-Cookie', cookie);
  else response.header('Set-Cookie', cookie);
}
