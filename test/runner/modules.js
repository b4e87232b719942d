// The project's TypeScript is evaluated anew for each spec. Everything else is Node's to load, once.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { SourceTextModule, SyntheticModule, compileFunction, constants } from 'node:vm';
import { createScriptTransformer } from '@jest/transform';

const AS_ESM = {
  supportsStaticESM: true,
  supportsDynamicImport: true,
  supportsTopLevelAwait: true,
};
const transformed = new Map();
let transformer;

function transform(path) {
  const source = readFileSync(path, 'utf8');
  if (transformed.get(path)?.source !== source) {
    transformed.set(path, { source, ...transformer.transformSource(path, source, AS_ESM) });
  }
  return transformed.get(path);
}

/** The TypeScript file that an import means, if it means one. */
function sourceOf(name, importer, root) {
  const [isOurs, part = 'nest'] = /^nestjs-webauthn(?:\/(\w+))?$/.exec(name) ?? [];
  if (isOurs) return join(root, 'packages', part, 'src/index.ts');
  if (/^\.|\.ts$/.test(name)) return resolve(dirname(importer), name.replace(/\.js$/, '.ts'));
}

/** Node's `import()`, as it would be in that file. */
function importFrom(filename, name) {
  const importModuleDynamically = constants.USE_MAIN_CONTEXT_DEFAULT_LOADER;
  return compileFunction('return import(name)', ['name'], { filename, importModuleDynamically })(
    name,
  );
}

function moduleOf(exports) {
  return new SyntheticModule(Object.keys(exports), function () {
    for (const name of Object.keys(exports)) this.setExport(name, exports[name]);
  });
}

/** Evaluates a spec and its imports. `globals` is what they get as `@jest/globals`. */
export async function importAfresh(spec, { config, globals, sourceMaps }) {
  transformer ??= await createScriptTransformer(config);
  const modules = new Map();
  const once = (key, make) => modules.get(key) ?? modules.set(key, make()).get(key);

  function compile(path) {
    const file = transform(path);
    sourceMaps.set(path, file.sourceMapPath);
    const module = new SourceTextModule(file.code, {
      identifier: path,
      cachedData: file.bytecode,
      initializeImportMeta: (meta) => (meta.url = pathToFileURL(path).href),
      importModuleDynamically: async (name, importer) => evaluate(await find(name, importer)),
    });
    // Node 20 loses the `import()` of a module that it makes from bytecode.
    if (!file.code.includes('import(')) file.bytecode ??= module.createCachedData();
    return module;
  }

  async function find(name, { identifier }) {
    if (name === '@jest/globals') return once(name, () => moduleOf(globals));
    const path = sourceOf(name, identifier, config.rootDir);
    if (path) return once(path, () => compile(path));
    const library = await importFrom(identifier, name);
    return once(library, () => moduleOf(library));
  }

  let linking;
  async function evaluate(module) {
    // One at a time, since two may have imports in common.
    const link = () => module.status === 'unlinked' && module.link(find);
    await (linking = Promise.resolve(linking).then(link, link));
    await module.evaluate();
    return module;
  }

  await evaluate(compile(spec));
}
