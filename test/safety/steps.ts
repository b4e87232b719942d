import { afterEach, jest } from '@jest/globals';

afterEach(() => void jest.restoreAllMocks());

/** Opens the ceremony that ends at `path`, and returns its options. */
export async function open(agent, path: string, body = {}) {
  return (await agent.post(`${path}/options`).send(body).expect(200)).body;
}

/** A reply's status and error code, such as "201" or "401 ceremony_unknown". */
export async function outcome(reply) {
  const { status, body } = await reply;
  return [status, body.errorCode].filter(Boolean).join(' ');
}

export function finish(agent, path: string, response: object) {
  return outcome(agent.post(path).send(response));
}

/** The name of whoever is logged in, or `null`. */
export async function whoIs(agent) {
  return (await agent.get('/me')).body.user?.name ?? null;
}

/** The same assertion, with one bit of its signature changed. */
export function forged(assertion) {
  const signature = Buffer.from(assertion.response.signature, 'base64url');
  signature[signature.length - 1] ^= 1;
  const response = { ...assertion.response, signature: signature.toString('base64url') };
  return { ...assertion, response };
}

/** A `Cookie` header with what these replies set. Unlike a browser's, it never expires. */
export function cookiesOf(...replies) {
  const lines = replies.flatMap((reply) => reply.headers['set-cookie'] ?? []);
  return lines.map((line) => line.split(';')[0]).join('; ');
}

/** Moves the clock forward until the test ends. */
export function skipSeconds(seconds: number) {
  const later = Date.now() + seconds * 1000;
  jest.spyOn(Date, 'now').mockReturnValue(later);
}

/** Takes the place of a method whose database is down. */
export function outage(): Promise<never> {
  return Promise.reject(new Error('connection lost'));
}
