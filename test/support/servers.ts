import { afterAll, beforeAll } from '@jest/globals';
import { describeWith } from './programs.js';
import { startServer, type TestServer } from './start-server.js';

export * from './start-server.js';

/** A `describe` with a server of its own. The object is filled before the body's hooks run. */
export function describeWithServer(kind, title: string, body: (server: TestServer) => void) {
  describeWith(kind)(title, (path) => {
    const server = {} as TestServer;
    beforeAll(async () => void Object.assign(server, await startServer(kind, path)), 120_000);
    body(server);
    afterAll(() => server.close?.(), 60_000);
  });
}
