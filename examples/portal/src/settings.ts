import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** What the portal reads from its environment. */
export interface Settings {
  host: string;
  port: number;
  /** The address that people open. Its host name is the RP ID. */
  origin: URL;
  dataDir: string;
  sessionSecret: string;
}

function keptSecret(file: string): string {
  if (!existsSync(file))
    writeFileSync(file, randomBytes(32).toString('base64url'), { mode: 0o600 });
  return readFileSync(file, 'utf8');
}

/** Also creates the data folder, and a session secret in it if none is given. */
export function loadSettings(env: NodeJS.ProcessEnv): Settings {
  const port = Number(env.PORT || 3000);
  if (!Number.isInteger(port) || port < 1 || port > 65535) {
    throw new Error(`PORT must be a number from 1 to 65535, not "${env.PORT}".`);
  }
  const origin = env.ORIGIN || `http://localhost:${port}`;
  if (!/^https?:\/\//.test(origin) || !URL.canParse(origin)) {
    throw new Error(`ORIGIN must be an address such as "https://example.com", not "${origin}".`);
  }
  const dataDir = resolve(env.DATA_DIR || 'data');
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  return {
    host: env.HOST || '127.0.0.1',
    port,
    origin: new URL(origin),
    dataDir,
    sessionSecret: env.SESSION_SECRET || keptSecret(join(dataDir, 'session-secret')),
  };
}
