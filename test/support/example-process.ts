import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { freePort } from './ports.js';

const script = fileURLToPath(new URL('../../scripts/run-example.js', import.meta.url));

/** The first start may have to build the package and the example. */
export const START_TIMEOUT = 180_000;

/** An example as a process of its own, not yet started. It keeps its port across a stop. */
export async function exampleProcess(name: string, settings: Record<string, string> = {}) {
  const port = await freePort();
  const env = { PATH: process.env.PATH, PORT: String(port), ...settings };
  let child, closed;
  let output = '';

  function start() {
    output = '';
    child = spawn(process.execPath, [script, name], { env });
    closed = once(child, 'close');
    return new Promise<void>((resolve, reject) => {
      child.stderr.on('data', (chunk) => (output += chunk));
      child.stdout.on('data', (chunk) => {
        output += chunk;
        if (output.includes(' is running at ')) resolve();
      });
      closed.then(() => reject(new Error(`${name} ended before it was ready:\n${output}`)), reject);
    });
  }

  /** Returns the exit code, or the signal that ended it. */
  async function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child?.kill(signal);
    const [code, endedBy] = (await closed) ?? [];
    return code ?? endedBy;
  }

  return {
    port,
    url: `http://127.0.0.1:${port}`,
    origin: settings.ORIGIN ?? `http://localhost:${port}`,
    start,
    stop,
    output: () => output,
  };
}

export type ExampleProcess = Awaited<ReturnType<typeof exampleProcess>>;
