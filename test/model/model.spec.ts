import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';

// In a process of its own, because Nest's GraphQL keeps every type that it has seen.
it('keeps the seven laws, and allows the rest, after any sequence on any face', async () => {
  const runner = fileURLToPath(new URL('run.js', import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [runner], { timeout: 290_000 });
  expect(stdout).toMatch(/^No violation in [1-9]\d* sequences/m);
}, 300_000);
