import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { build } from 'esbuild';

/** `MEASURE_LIMITS=1` opens a million ceremonies, and prints the times and heap sizes. */
const isMeasuring = Boolean(process.env.MEASURE_LIMITS);
const TIMEOUT = isMeasuring ? 900_000 : 180_000;

// Inside the repository, so that the bundle finds its packages.
mkdirSync('build', { recursive: true });
const folder = mkdtempSync(join('build', 'limits-'));
const outfile = join(folder, 'capped-process.mjs');
afterAll(() => rmSync(folder, { recursive: true }));
beforeAll(() =>
  build({
    entryPoints: ['test/limits/capped-process.ts'],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  }),
);

async function run(scenario: string, count = 0) {
  const flags = ['--max-old-space-size=256', '--expose-gc', outfile, scenario, String(count)];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { timeout: TIMEOUT });
  if (isMeasuring) process.stdout.write(`${scenario}: ${stdout}`);
  return JSON.parse(stdout);
}

describe('with the heap capped at 256 MB, input past a limit', () => {
  let findings;
  beforeAll(async () => void (findings = await run('pastLimits')), TIMEOUT);

  it.each([
    ['credential ID', 400, 'credential_id_too_long', '1023 bytes'],
    ['user handle', 400, 'user_handle_too_long', '64 bytes'],
    ['credentials', 409, 'too_many_credentials', '64 passkeys'],
    ['response', 413, 'response_too_large', '65536 bytes'],
    ['10 MB body', 413, 'response_too_large', '65536 bytes'],
    ['JSON nesting', 400, 'nesting_too_deep', '16 levels'],
    ['CBOR nesting', 400, 'nesting_too_deep', '16 levels'],
    ['certificates', 400, 'too_many_certificates', 'at most 8'],
    ['username', 400, 'malformed_request', '256 characters'],
    ['display name', 400, 'malformed_request', '256 characters'],
    ['label', 400, 'malformed_request', '100 characters'],
    ['rate', 429, 'rate_limited', '600 requests'],
  ])('(%s) gets %i %s, and is told "%s"', (name, status, code, limit) => {
    expect(findings[name]).toMatchObject({ status, code, message: expect.stringContaining(limit) });
  });
});

describe('with the heap capped at 256 MB, abandoned ceremonies', () => {
  it.each([
    ['from as many clients', 'abandoned', isMeasuring ? 1_000_000 : 200_000],
    ['that list 64 of the longest credential IDs', 'longLists', isMeasuring ? 20_000 : 4000],
  ])(
    '%s stop adding to the heap, and sign-up still works',
    async (_, scenario, count) => {
      const { heapMb, status } = await run(scenario, count);
      const [, half, , end] = heapMb;
      expect(end).toBeLessThan(192);
      expect(end - half).toBeLessThan(16);
      expect(status).toBe(201);
    },
    TIMEOUT,
  );
});
