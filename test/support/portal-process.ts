import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exampleProcess } from './example-process.js';

export { START_TIMEOUT } from './example-process.js';

/** Runs what `npm start` runs, on an empty data folder. */
export async function startPortal(settings: Record<string, string> = {}) {
  const dataDir = mkdtempSync(join(tmpdir(), 'portal-'));
  const portal = await exampleProcess('portal', { DATA_DIR: dataDir, ...settings });

  async function close() {
    await portal.stop();
    rmSync(dataDir, { recursive: true, force: true });
  }

  await portal.start().catch(async (error) => {
    await close();
    throw error;
  });
  return { ...portal, dataDir, close, restart: () => portal.stop().then(portal.start) };
}
