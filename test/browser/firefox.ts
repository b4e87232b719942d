import { afterAll, beforeAll } from '@jest/globals';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describeWith } from '../support/programs.js';
import { pageOf, until } from './firefox-page.js';
import { connectToMarionette } from './marionette.js';

export const describeWithFirefox = describeWith({
  names: ['firefox-esr', 'firefox'],
  variable: 'FIREFOX_PATH',
  install: 'apt-get install firefox-esr',
});

const preferences = (proxyPort) => ({
  // Firefox picks a free port, and writes it into the profile.
  'marionette.port': 0,
  'security.webauth.webauthn_enable_softtoken': true,
  'security.webauth.webauthn_enable_usbtoken': false,

  // Firefox calls its maker's services unasked. Only localhost goes past the proxy.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': proxyPort,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': proxyPort,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,

  // Fewer processes start sooner.
  'fission.autostart': false,
  'dom.ipc.processCount': 1,
  'dom.ipc.processPrelaunch.enabled': false,
});

const environment = (profile) => ({
  MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1',
  MOZ_CRASHREPORTER_DISABLE: '1',
  // Whatever Firefox writes is then removed with the profile.
  HOME: profile,
  TMPDIR: profile,
  XDG_CACHE_HOME: profile,
  XDG_CONFIG_HOME: profile,
});

/** Gives a suite one Firefox, with a new profile and no way to the network. Returns its page. */
export function useFirefox(path: string) {
  const deadEnd = createServer((socket) => socket.destroy());
  let profile, firefox, closed, send;

  beforeAll(async () => {
    await once(deadEnd.listen(0, '127.0.0.1'), 'listening');
    profile = await mkdtemp(join(tmpdir(), 'webauthn-firefox-'));
    const lines = Object.entries(preferences(deadEnd.address().port)).map(
      ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`,
    );
    await writeFile(join(profile, 'user.js'), lines.join(''));

    firefox = spawn(path, ['--headless', '--marionette', '--no-remote', '--profile', profile], {
      env: { ...process.env, ...environment(profile) },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    let [log, hasEnded] = ['', false];
    firefox.stderr.on('data', (text) => (log += text));
    firefox.on('error', (error) => (log += error.message));
    // Its child processes share the pipe, so this also waits for them.
    closed = new Promise((resolve) => firefox.on('close', resolve)).then(() => (hasEnded = true));

    const readPort = () => {
      if (hasEnded) throw new Error(`Firefox has ended:\n${log}`);
      return readFile(join(profile, 'MarionetteActivePort'), 'utf8').then(Number, () => 0);
    };
    send = await connectToMarionette(await until(readPort, () => `Marionette:\n${log}`, 120_000));
    await send('WebDriver:NewSession');
  }, 180_000);

  afterAll(async () => {
    firefox?.kill('SIGKILL');
    await closed;
    deadEnd.close();
    if (profile) await rm(profile, { recursive: true, maxRetries: 5 });
  }, 60_000);

  return pageOf((name, parameters) => send(name, parameters));
}
