import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const require = createRequire(import.meta.url);

/** Generates Prisma's client. Told where its native engine is, Prisma downloads none. */
export function generatePrisma() {
  const program = require.resolve('prisma/build/index.js');
  execFileSync(process.execPath, [program, 'generate', '--schema', 'schema.prisma'], {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: '/bin/false', CHECKPOINT_DISABLE: '1' },
  });
}

export function connectPrisma(connectionString) {
  const { PrismaPg } = require('@prisma/adapter-pg');
  const { PrismaClient } = require('../build/prisma/index.js');
  return new PrismaClient({ adapter: new PrismaPg({ connectionString }) });
}
