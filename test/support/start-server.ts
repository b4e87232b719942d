import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readFileSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findProgram } from './find-program.js';
import { freePort } from './ports.js';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';
const postgresVersions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES) : [];

export const POSTGRES = {
  name: 'PostgreSQL',
  names: ['postgres'],
  folders: postgresVersions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
  variable: 'POSTGRES_PATH',
  install: 'apt-get install postgresql',
  prepare: (path, data) => [
    join(dirname(path), 'initdb'),
    ...`-D ${data} -U test -A trust -E UTF8 --locale=C --no-sync`.split(' '),
  ],
  flags: (data, port) => `-D ${data} -p ${port} -h 127.0.0.1 -k ${data} -F`,
  ready: 'ready to accept connections',
  // On SIGTERM it would wait for its clients to leave.
  stopSignal: 'SIGINT',
  // A pool of `pg` reports its end before its sockets have closed, and an error on one would be thrown.
  patientSignal: 'SIGTERM',
  url: (port) => `postgres://test@127.0.0.1:${port}/postgres`,
};

export const MARIADB = {
  name: 'MariaDB',
  names: ['mariadbd'],
  folders: ['/usr/sbin'],
  variable: 'MARIADB_PATH',
  install: 'apt-get install mariadb-server',
  prepare: (_path, data) => [
    findProgram({ names: ['mariadb-install-db'] }),
    ...`--no-defaults --datadir=${data} --auth-root-authentication-method=normal`.split(' '),
    '--innodb-log-file-size=8M',
  ],
  flags: (data, port) =>
    `--no-defaults --datadir=${data} --port=${port} --bind-address=127.0.0.1 ` +
    `--socket=${data}/socket --innodb-log-file-size=8M --innodb-flush-log-at-trx-commit=2`,
  ready: 'ready for connections',
  stopSignal: 'SIGTERM',
  url: (port) => `mariadb://root@127.0.0.1:${port}/test`,
};

export const MYSQL = {
  name: 'MySQL',
  // Debian's `mysqld` is MariaDB, so only the variable finds it.
  names: ['mysqld-of-mysql'],
  variable: 'MYSQL_PATH',
  install: 'micromamba create -n mysql -c conda-forge mysql-server',
  prepare: (path, data) => [
    path,
    '--no-defaults',
    '--initialize-insecure',
    `--datadir=${data}`,
    '--innodb-redo-log-capacity=8M',
  ],
  flags: (data, port) =>
    `--no-defaults --datadir=${data} --port=${port} --bind-address=127.0.0.1 --mysqlx=OFF ` +
    `--socket=${data}/socket --skip-log-bin --innodb-redo-log-capacity=8M --innodb-flush-log-at-trx-commit=2`,
  ready: 'ready for connections',
  stopSignal: 'SIGTERM',
  url: (port) => `mysql://root@127.0.0.1:${port}`,
};

export const REDIS = {
  name: 'Redis',
  names: ['redis-server'],
  variable: 'REDIS_PATH',
  install: 'apt-get install redis-server',
  flags: (data, port) => `--dir ${data} --port ${port} --bind 127.0.0.1`,
  ready: 'Ready to accept connections',
  stopSignal: 'SIGTERM',
  url: (port) => `redis://127.0.0.1:${port}`,
};

/** The databases refuse to run as root. */
const account = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

function ownFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'webauthn-server-'));
  if (account) chownSync(folder, account.uid, account.gid);
  return folder;
}

/** PostgreSQL has a process for each connection. */
function familyOf(pid: number) {
  const list = `/proc/${pid}/task/${pid}/children`;
  const children = existsSync(list) ? readFileSync(list, 'utf8') : '';
  return [pid, ...children.split(' ').filter(Boolean).map(Number)];
}

/** Starts a throw-away server on a free loopback port. It keeps its port and data across a stop. */
export async function startServer(kind, path = findProgram(kind)) {
  const data = ownFolder();
  // MariaDB clears its temporary folder of tables as it starts, also of another server's.
  const scratch = ownFolder();
  const settings = { ...account, cwd: data, env: { ...process.env, TMPDIR: scratch } };
  const [program, ...flags] = kind.prepare?.(path, data) ?? [];
  if (program) execFileSync(program, flags, { ...settings, stdio: 'pipe' });
  const port = await freePort();
  let child, closed;

  function start() {
    child = spawn(path, kind.flags(data, port).split(' '), settings);
    closed = once(child, 'close');
    return new Promise<void>((resolve, reject) => {
      let output = '';
      for (const stream of [child.stdout, child.stderr]) {
        stream.on('data', (chunk) => {
          output = (output + chunk).slice(-8000);
          if (output.includes(kind.ready)) resolve();
        });
      }
      closed.then(() => reject(new Error(`${kind.name} did not start:\n${output}`)), reject);
    });
  }

  function signal(name: NodeJS.Signals) {
    if (child.exitCode !== null || child.signalCode !== null) return;
    // First, so that it starts no process while the others are listed.
    child.kill(name);
    for (const pid of familyOf(child.pid)) {
      try {
        process.kill(pid, name);
      } catch (error) {
        if (error.code !== 'ESRCH') throw error;
      }
    }
  }

  async function stop() {
    signal('SIGCONT');
    child.kill(kind.stopSignal);
    await closed;
  }

  async function close() {
    if (kind.patientSignal) {
      child.kill(kind.patientSignal);
      await Promise.race([closed, sleep(2000, null, { ref: false })]);
    }
    await stop();
    for (const folder of [data, scratch]) rmSync(folder, { recursive: true, force: true });
  }

  await start();
  return {
    url: kind.url(port),
    port,
    start,
    stop,
    /** Leaves connections open, and unanswered. */
    freeze: () => signal('SIGSTOP'),
    thaw: () => signal('SIGCONT'),
    close,
  };
}

export type TestServer = Awaited<ReturnType<typeof startServer>>;
