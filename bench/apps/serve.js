import { cpuTime } from '../lib/measure.js';

export function liveHeap() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

/** Tells the parent the port, answers its probes, and ends with it. */
export function serve(server, more = {}) {
  const probes = { cpu: cpuTime, heap: liveHeap, ...more };
  // The peers' turns may take longer than Node keeps an idle connection.
  server.keepAliveTimeout = 0;
  process.on('message', async (name) => process.send(await probes[name]()));
  process.on('disconnect', () => process.exit());
  process.send(server.address().port);
}
