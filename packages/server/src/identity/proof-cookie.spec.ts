import { describe, expect, it } from '@jest/globals';
import { tokenWith } from '../../../../test/support/runtime.js';
import { MemoryStore } from '../store/memory-store.js';
import { Secret } from '../store/secret.js';
import { beforeReply } from './before-reply.js';
import { ProofCookie, scopeOf } from './proof-cookie.js';

const scope = { rpId: 'example.com', userId: 'ada', passkey: 'key', login: 'one' };

/** Sends a proof with a reply shaped as Fastify's. */
async function send({ request = {}, facts = {}, statusCode = 200, payload = {} } = {}) {
  const proofs = new ProofCookie(new Secret(new MemoryStore(), 's'.repeat(32)));
  const token = tokenWith({ credentialKey: '0a'.repeat(16), ...facts });
  const lines: string[] = [];
  const response = { statusCode, send: (body) => body };
  const line = await proofs.write(request, scope, token);
  beforeReply(response, (status) => status < 400 && lines.push(line));
  expect([response.send(payload), response.send('again')]).toEqual([payload, 'again']);
  const [cookie, ...attributes] = lines[0]?.split('; ') ?? [];
  const read = (cookie, changes = {}) =>
    proofs.read({ headers: { cookie } }, { ...scope, ...changes });
  return { token, lines, cookie, attributes: attributes.join('; '), read };
}

describe("a step-up's cookie", () => {
  it.each([{}, { userVerified: false }, { deviceBound: false }])('carries %j', async (facts) => {
    const { token, cookie, read } = await send({ facts });
    const stale = cookie.replace(/\.\d{13}\./, '.1.');
    for (const header of [cookie, `a=b; ${cookie}`, `a=b;${cookie}`, `${stale}; ${cookie}`]) {
      expect(await read(header)).toEqual(token);
    }
  });

  it('counts for no other login, user or tenant, and not once it is changed', async () => {
    const { cookie, read } = await send({ facts: { userVerified: false } });
    for (const other of [{ login: 'two' }, { userId: 'bob' }, { rpId: 'example.org' }]) {
      expect(await read(cookie, other)).toBeNull();
    }
    for (const header of [undefined, `my${cookie}`, cookie.replace('.01.', '.11.')]) {
      expect(await read(header)).toBeNull();
    }
  });

  it('needs a tenant and a login to be tied to', () => {
    const scopeAt = (rpId, request) => scopeOf(request, rpId, 'ada', null);
    expect(scopeAt('example.com', { sessionID: 'a' })).toMatchObject({ userId: 'ada' });
    expect([scopeAt(null, { sessionID: 'a' }), scopeAt('example.com', {})]).toEqual([null, null]);
  });

  it.each([
    [399, {}, 1],
    [400, {}, 0],
    [200, new Error('The handler failed.'), 0],
  ])('with a reply of %d and %s is sent %d times', async (statusCode, payload, count) => {
    expect((await send({ statusCode, payload })).lines).toHaveLength(count);
  });

  const plain = 'Path=/; HttpOnly; SameSite=lax';
  const like = (cookie) => ({ session: { cookie } });

  it.each([
    [{}, plain],
    [{ protocol: 'https' }, `${plain}; Secure`],
    [like({ secure: true, partitioned: true }), `${plain}; Secure; Partitioned`],
    [like({ partitioned: true, sameSite: 'strictly' }), plain],
    [like({ sameSite: 'not-none' }), plain],
    [like({ sameSite: true, path: '/app' }), 'Path=/app; HttpOnly; SameSite=strict'],
    [like({ sameSite: 'None' }), 'Path=/; HttpOnly; SameSite=None'],
    [like({ domain: 'example.com' }), `${plain}; Domain=example.com`],
    [like({ originalMaxAge: 60_500, maxAge: 1 }), `${plain}; Max-Age=61`],
    [{ sessionOptions: { maxAge: 2000 } }, `${plain}; Max-Age=2`],
  ])("follows the session's: %j gives %s", async (request, attributes) => {
    expect((await send({ request })).attributes).toBe(attributes);
  });
});
