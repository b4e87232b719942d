import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { fileURLToPath } from 'node:url';
import { ORIGIN } from './product.js';

/** Starts one of `apps/` in a process of its own, on a free loopback port. */
export async function startApp(name, env = {}, flags = []) {
  const script = fileURLToPath(new URL(`../apps/${name}.js`, import.meta.url));
  const child = fork(script, {
    env: { ...process.env, ...env },
    execArgv: [...process.execArgv, ...flags],
  });
  const died = once(child, 'exit').then(() => Promise.reject(new Error(`${name} has ended.`)));
  died.catch(() => undefined);
  const answer = async () => (await Promise.race([once(child, 'message'), died]))[0];
  const port = await answer();
  const agent = new Agent({ keepAlive: true });
  return {
    browser: () => browserOf(port, agent),
    /** Calls one of the probes that the app gave to `serve`. */
    ask: (probe) => (child.send(probe), answer()),
    async stop() {
      agent.destroy();
      child.disconnect();
      await died.catch(() => undefined);
    },
  };
}

/** Sends JSON, keeps cookies, and fails on any status but the expected one. */
function browserOf(port, agent) {
  const cookies = new Map();
  return async (method, path, status, json) => {
    const body = json && JSON.stringify(json);
    const headers = { Origin: ORIGIN, ...(body && { 'Content-Type': 'application/json' }) };
    if (cookies.size > 0) headers.Cookie = [...cookies.values()].join('; ');
    const sent = request({ host: '127.0.0.1', port, agent, method, path, headers }).end(body);
    const [response] = await once(sent, 'response');
    let text = '';
    for await (const chunk of response) text += chunk;
    assert.equal(response.statusCode, status, `${method} ${path}: ${text}`);
    for (const line of response.headers['set-cookie'] ?? []) {
      const [pair, name, value] = /^([^=]*)=([^;]*)/.exec(line);
      if (value) cookies.set(name, pair);
      else cookies.delete(name);
    }
    return JSON.parse(text);
  };
}

/** Runs `task` for each index up to `count`, `width` at a time. */
export async function repeat(count, width, task) {
  let next = 0;
  const worker = async () => {
    while (next < count) await task(next++);
  };
  await Promise.all(Array.from({ length: width }, worker));
}
