// Lays out the released files so that each path by which they leave their folder ends in today's code.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OLD_TEXTS } from './old-texts.js';

/** Version 0.1.0. */
export const RELEASE = 'eaa7bda';
export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const TREE = join(ROOT, 'build/released');

/** The released stores, user provider and store contract, which stand for an app's own. */
const OWN_PARTS = [
  'server/src/store/memory-options-storage.ts',
  'server/src/store/memory-store.ts',
  'server/src/store/rules.ts',
  'server/src/users/memory-user-provider.ts',
  'server/src/users/user-entity.ts',
  'testing/src/contract',
];

/** Where those found their interfaces and errors. They get today's, from the public entry point. */
const INTERFACES = [
  'core/src/index.ts',
  'server/src/internal.ts',
  'server/src/store/options-storage.ts',
  'server/src/store/store.ts',
  'server/src/users/user-provider.ts',
];

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

function write(path, text) {
  mkdirSync(dirname(join(TREE, path)), { recursive: true });
  writeFileSync(join(TREE, path), text, { flag: 'wx' });
}

function extract(source, paths, target) {
  const input = execFileSync('git', ['archive', source, ...paths], {
    cwd: ROOT,
    maxBuffer: Infinity,
  });
  mkdirSync(target, { recursive: true });
  execFileSync('tar', ['-x', '-f', '-'], { cwd: target, input });
}

/** The tree builds a package of its own, so that other checks can use `dist` meanwhile. */
function addPackage() {
  symlinkSync(join(ROOT, 'packages'), join(TREE, 'packages'), 'junction');
  // The released script that runs an example calls this if the source changes meanwhile.
  write('scripts/build.js', "import '../../../scripts/build.js';");
  for (const path of ['tsconfig.json', 'tsconfig.build.json']) write(path, read(path));

  // The portal bundles its own elements, and gets the old texts with them.
  const { name, type, exports } = JSON.parse(read('package.json'));
  const browser = exports['./browser'].import;
  write(
    'browser.js',
    `import { translate } from '${browser.default}';
     export * from '${browser.default}';
     translate(${JSON.stringify(OLD_TEXTS)});`,
  );
  browser.default = './browser.js';
  write('package.json', JSON.stringify({ name, type, exports }));
}

function addOwnParts() {
  extract(`${RELEASE}:packages`, OWN_PARTS, join(TREE, 'own'));
  for (const path of INTERFACES) write(`own/${path}`, "export * from 'nestjs-webauthn';");
  write(
    'own/server/src/users/accounts.ts',
    "export type Account = Record<'id' | 'name' | 'displayName', string>;",
  );
}

export function hasRelease() {
  return spawnSync('git', ['cat-file', '-e', `${RELEASE}^{commit}`], { cwd: ROOT }).status === 0;
}

export function layOutTree() {
  rmSync(TREE, { recursive: true, force: true });
  extract(RELEASE, ['test', 'examples', 'scripts/run-example.js'], TREE);
  addPackage();
  addOwnParts();
  // Without `paths`, the imports end in the built declarations, as an app's do.
  const check = {
    extends: './tsconfig.json',
    compilerOptions: { noEmit: true, paths: {} },
    include: ['examples/*/src', 'own'],
  };
  write('tsconfig.check.json', JSON.stringify(check));
}
