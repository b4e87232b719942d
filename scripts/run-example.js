// Builds what an example needs, then runs it in this process, so that signals reach it.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const node = (...args) => execFileSync(process.execPath, args, { cwd: root, stdio: 'inherit' });

/** A folder's own time counts too: it is all that shows that a file was removed. */
function lastChange(path) {
  const stats = statSync(path);
  const names = stats.isDirectory() ? readdirSync(path) : [];
  const sources = names.filter((name) => !name.endsWith('.spec.ts'));
  return Math.max(stats.mtimeMs, ...sources.map((name) => lastChange(join(path, name))));
}

function isStale(product, sources) {
  return !existsSync(product) || sources.some((source) => lastChange(source) > lastChange(product));
}

async function buildExample(source, output) {
  const tsconfig = join(source, 'tsconfig.build.json');
  rmSync(output, { recursive: true, force: true });
  node(createRequire(import.meta.url).resolve('typescript/bin/tsc'), '-p', tsconfig, '--noCheck');

  const client = join(source, 'src/client');
  if (!existsSync(client)) return;
  const { build, stop } = await import('esbuild');
  const entryPoints = ['main.ts', 'style.css'].map((file) => join(client, file));
  await build({
    entryPoints,
    tsconfig,
    bundle: true,
    format: 'esm',
    outdir: join(output, 'client'),
  });
  await stop();
}

const name = process.argv[2];
const examples = readdirSync(join(root, 'examples'));
if (!examples.includes(name)) {
  console.error(`Usage: node scripts/run-example.js <${examples.join(' | ')}>`);
  process.exit(2);
}

// Both marks are written last, so a build that was interrupted is done again.
const packageMark = join(root, 'dist/cjs/package.json');
const packageSources = ['packages', 'package.json', 'tsconfig.json', 'tsconfig.build.json'];
if (
  isStale(
    packageMark,
    packageSources.map((path) => join(root, path)),
  )
) {
  console.log('Building the package...');
  node('scripts/build.js');
}

const source = join(root, 'examples', name);
const output = join(root, 'build/examples', name);
const exampleMark = join(output, '.built');
if (isStale(exampleMark, [source, packageMark])) {
  console.log(`Building the ${name} example...`);
  await buildExample(source, output);
  writeFileSync(exampleMark, '');
}

await import(pathToFileURL(join(output, 'main.js')).href);
