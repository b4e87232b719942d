import { fileURLToPath } from 'node:url';
import { build, stop } from 'esbuild';

// The tests' throw-away servers. They are written in TypeScript, so they are compiled first.
const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL('../../test/support/start-server.ts', import.meta.url))],
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
});
await stop();

export const { POSTGRES, REDIS, startServer } = await import(
  `data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`
);
