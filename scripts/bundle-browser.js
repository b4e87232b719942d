// Bundles the browser part into text that the server can serve. As a module it needs no file path,
// so it works in both module formats and inside an app's own bundle.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** The elements use the served client, so that a page has one set of settings. */
const servedClient = {
  name: 'served-client',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/client\.js$/ }, () => ({ path: './client.js', external: true })),
};

const servedTexts = {
  name: 'served-texts',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/source\.js$/ }, () => ({
      path: pathOf('../packages/browser/src/languages/served-source.ts'),
    })),
};

/** The bundler sees the elements' styles as text, and would leave them as they are. */
const minifiedStyles = {
  name: 'minified-styles',
  setup: ({ onLoad }) =>
    onLoad({ filter: /styles\.ts$/ }, ({ path }) => ({
      loader: 'ts',
      contents: readFileSync(path, 'utf8').replace(/(?<=const CSS = `)[^`]+/, (css) =>
        css.replace(/\s*([{};,]|: |\n)\s*/g, (_, mark) => mark.trim()),
      ),
    })),
};

async function bundle(contents, more = {}) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: pathOf('../packages/browser/src') },
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['es2022', 'safari15'],
    write: false,
    ...more,
  });
  return outputFiles[0].text;
}

/** Each script is whole, since a shared chunk would make every page load more. */
function elements(file, define, sums) {
  return bundle(
    `import { ${define} } from './elements/${file}.js';
     export { translate } from './elements/element.js'; ${define}();`,
    {
      plugins: [servedClient, servedTexts, minifiedStyles],
      define: { STANDARD_SUMS: JSON.stringify(sums) },
    },
  );
}

/** Every language's texts, and the checksums by which the elements know the standard errors. */
async function languages() {
  const code = await bundle(
    `export * from './languages/catalogs.js'; export * from './languages/en.js';
     export { checksumOf } from './languages/served-source.js';`,
    { format: 'iife', globalName: 'result' },
  );
  const { CATALOGS, ENGLISH, checksumOf } = new Function(`${code}; return result;`)();
  const catalogs = { en: ENGLISH };
  for (const [tag, load] of CATALOGS) catalogs[tag] = (await load()).default;
  const errors = Object.keys(ENGLISH).filter((key) => key.startsWith('error.'));
  return { catalogs, sums: errors.map((key) => checksumOf(ENGLISH[key])) };
}

export default async function bundleBrowser() {
  const client = await bundle(
    `import { configure } from './client.js'; export * from './client.js';
     import { served } from './served.js';
     const { endpoints, ...rest } = SERVED_SETTINGS; configure({ endpoints }); Object.assign(served, rest);`,
  );
  const { catalogs, sums } = await languages();
  const scripts = {
    'elements.js': await elements('for-users', 'defineElements', sums),
    'admin.js': await elements('for-admins', 'defineAdminElements', sums),
  };
  const target = pathOf('../packages/server/src/http/pages/scripts.generated.ts');
  const text = [
    `export const CLIENT: string = ${JSON.stringify(client)};`,
    `export const ELEMENTS: Record<string, string> = ${JSON.stringify(scripts)};`,
    `export const CATALOGS: Record<string, Record<string, string>> = ${JSON.stringify(catalogs)};\n`,
  ].join('\n');
  // An untouched file does not make the build look stale.
  if (!existsSync(target) || readFileSync(target, 'utf8') !== text) writeFileSync(target, text);
}
