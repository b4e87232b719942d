// Runs the released tests and examples against today's packages.
// `--all` adds the slow files. Other arguments go to Jest.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CORRECTED } from './corrected.js';
import { NEVER, SLOW } from './left-out.js';
import { RELEASE, ROOT, TREE, hasRelease, layOutTree } from './tree.js';

function fail(message) {
  console.error(message);
  process.exit(1);
}

function step(title, ...command) {
  console.log(`${title}...`);
  const { status } = spawnSync(process.execPath, command, { cwd: TREE, stdio: 'inherit' });
  if (status !== 0) fail(`${title} failed.`);
}

if (!hasRelease()) {
  console.log(
    `Nothing was checked: this copy lacks the released commit ${RELEASE}.\n` +
      'In a shallow clone, "git fetch --unshallow" brings it.',
  );
  process.exit(0);
}

const args = process.argv.slice(2);
const leftOut = args.includes('--all') ? NEVER : [...NEVER, ...SLOW];

layOutTree();
for (const path of [...NEVER, ...SLOW, ...CORRECTED.map(({ file }) => file)]) {
  if (!existsSync(join(TREE, path)))
    fail(`A list in test/released names ${path}, which does not exist.`);
}
for (const { file } of CORRECTED) {
  if (leftOut.some((path) => file.startsWith(path)))
    fail(`${file} is corrected, but does not run.`);
}

step("Building today's package", join(ROOT, 'scripts/build.js'));
step(
  'Type-checking the released examples, stores and user provider',
  join(ROOT, 'node_modules/typescript/bin/tsc'),
  ...['-p', 'tsconfig.check.json'],
);
step(
  'Running the released tests',
  ...['--experimental-vm-modules', '--disable-warning=ExperimentalWarning'],
  join(ROOT, 'node_modules/jest/bin/jest.js'),
  ...['--config', join(ROOT, 'test/released/jest.config.js')],
  ...args.filter((arg) => arg !== '--all'),
  ...['--testPathIgnorePatterns', ...leftOut.map((path) => `/build/released/${path}`)],
);
console.log('A test in test/released/corrected.js counts as passed if it fails as stated there.');
