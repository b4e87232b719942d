// Compiles the package twice: each module format alone fails under one Nest major's Jest set-up.
import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import bundleBrowser from './bundle-browser.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const compile = (...flags) =>
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--noCheck', ...flags], {
    stdio: 'inherit',
  });

await bundleBrowser();
rmSync('dist', { recursive: true, force: true });
compile();
compile('--outDir', 'dist/cjs', '--module', 'commonjs', '--moduleResolution', 'bundler');
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
