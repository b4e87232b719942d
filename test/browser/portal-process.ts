import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const script = fileURLToPath(new URL('../../scripts/run-example.js', import.meta.url));

/** The first start may have to build the package and the portal. */
export const START_TIMEOUT = 180_000;

/** The origin is configuration, so the port must be known before a server starts. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Runs what `npm start` runs, on an empty data folder. */
export async function startPortal() {
  const port = await freePort();
  const origin = `http://localhost:${port}`;
  const dataDir = mkdtempSync(join(tmpdir(), 'portal-'));
  const env = { PATH: process.env.PATH, PORT: String(port), DATA_DIR: dataDir };
  let child;
  let closed;

  function start() {
    child = spawn(process.execPath, [script, 'portal'], { env });
    closed = once(child, 'close');
    return new Promise((resolve, reject) => {
      let output = '';
      child.stderr.on('data', (chunk) => (output += chunk));
      child.stdout.on('data', (chunk) => {
        output += chunk;
        if (output.includes(`running at ${origin}`)) resolve();
      });
      closed.then(
        () => reject(new Error(`The portal ended before it was ready:\n${output}`)),
        reject,
      );
    });
  }

  async function stop() {
    child.kill('SIGTERM');
    await closed;
  }

  async function close() {
    await stop();
    rmSync(dataDir, { recursive: true, force: true });
  }

  await start().catch(async (error) => {
    await close();
    throw error;
  });
  return { origin, close, restart: () => stop().then(start) };
}
