import type { Server, ServerResponse } from 'node:http';

const GRACE_SECONDS = 10;

/** On SIGTERM or SIGINT: takes no new connection, finishes the requests in flight, then releases. */
export function shutDownOnSignal(server: Server, release: () => Promise<void>): void {
  const inFlight = new Set<ServerResponse>();
  let isClosing = false;

  function drain(): void {
    if (!isClosing) return;
    for (const response of inFlight) response.shouldKeepAlive = false;
    // Browsers open connections ahead of need, and Node does not count those as idle.
    if (inFlight.size === 0) server.closeAllConnections();
  }

  server.prependListener('request', (_request, response) => {
    inFlight.add(response);
    response.on('close', () => {
      inFlight.delete(response);
      drain();
    });
    drain();
  });

  function shutDown(): void {
    // A terminal and npm may each send the signal.
    if (isClosing) return;
    isClosing = true;
    setTimeout(() => {
      console.error(`The portal did not shut down in ${GRACE_SECONDS} seconds.`);
      process.exit(1);
    }, GRACE_SECONDS * 1000).unref();
    server.close(() => void release());
    drain();
  }

  process.on('SIGTERM', shutDown).on('SIGINT', shutDown);
}
