import { once } from 'node:events';
import { createServer } from 'node:net';

/** A loopback port that nothing listens on, for a server that must be told its port. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
