// Fastify's plug-ins require() packages that are ESM only. Node can do that, but Jest on Node 20
// cannot, so they are given CommonJS builds of the same packages.
const { existsSync, mkdirSync, readFileSync, renameSync } = require('node:fs');
const { join } = require('node:path');

const NESTED = /^(.*(?:@fastify.[\w-]+|light-my-request).node_modules.(cookie|path-to-regexp))\W/;
const CACHE = join(__dirname, '../../node_modules/.cache/commonjs');

module.exports = (request, options) => {
  const path = options.defaultResolver(request, options);
  const [, folder, name] = NESTED.exec(path) ?? [];
  if (!folder) return path;

  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const built = join(CACHE, `${name}-${version}.cjs`);
  if (!existsSync(built)) {
    mkdirSync(CACHE, { recursive: true });
    const outfile = `${built}.${process.pid}`;
    require('esbuild').buildSync({ entryPoints: [path], outfile, bundle: true, format: 'cjs' });
    renameSync(outfile, built);
  }
  return built;
};
