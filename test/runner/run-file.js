// Runs a spec with Jest's own framework, but in the worker's realm and not in a new one. So a worker
// loads each library once, and keeps what V8 has learnt of it.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import circus from 'jest-circus/runner';
import { ModuleMocker } from 'jest-mock';
import { importAfresh } from './modules.js';
import { restoreSharedState } from './shared-state.js';

const require = createRequire(import.meta.url);
const runWithCircus = circus.default;

/** These specs get a realm of their own, and the whole of `jest`. */
const ISOLATED = [
  // Nest's GraphQL keeps every type that it has seen.
  'test/integrations/',
  // It mocks a module.
  'test/prisma/sqlite.spec.ts',
];

const LISTENERS = Symbol.for('EVENT_HANDLERS');
const TIMEOUT = Symbol.for('TEST_TIMEOUT_SYMBOL');

/** Circus holds one file's tests and listeners, and starts anew when it is loaded. */
function requireCircus(path) {
  delete globalThis[LISTENERS];
  delete globalThis[TIMEOUT];
  delete require.cache[path];
  return require(path);
}

export default async function runFile(...given) {
  const [{ collectCoverage }, config, environment, runtime, path] = given;
  const isIsolated = ISOLATED.some((start) => path.startsWith(join(config.rootDir, start)));
  if (isIsolated || collectCoverage) return runWithCircus(...given);

  const jest = new ModuleMocker(globalThis);
  jest.setTimeout = (ms) => void (globalThis[TIMEOUT] = ms);
  const globals = { jest };
  Object.assign(runtime, {
    requireInternalModule: requireCircus,
    setGlobalsForRuntime: (more) => Object.assign(globals, more),
    unstable_importModule: () =>
      importAfresh(path, { config, globals, sourceMaps: runtime.getSourceMaps() }),
  });
  const workerConsole = console;
  globalThis.console = environment.global.console;
  try {
    return await runWithCircus(...given);
  } finally {
    globalThis.console = workerConsole;
    jest.restoreAllMocks();
    restoreSharedState();
  }
}
