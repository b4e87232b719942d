import 'reflect-metadata';
import { webcrypto } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { afterAll, beforeEach, describe, expect, it } from '@jest/globals';
import * as x509 from '@peculiar/x509';
import { signUp } from 'nestjs-webauthn/testing';
import { device, relyingParty, startApp } from '../support/app.js';
import { EC, issue, packedBy, type Issued } from '../support/certificates.js';
import { daysFromNow, enrol } from './enrol.js';

type Answer = Buffer | ((response: ServerResponse) => unknown);
let answers: Record<string, Answer>;
let fetched: string[];
const server = createServer(({ url = '' }, response) => {
  fetched.push(url);
  const answer = answers[url];
  if (typeof answer === 'function') answer(response);
  else response.end(answer);
}).listen(0, '127.0.0.1');
await once(server, 'listening');
afterAll(() => server.close().closeAllConnections());

const listedAt = (path: string) => [
  new x509.CRLDistributionPointsExtension([
    `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`,
  ]),
];
const root = await issue({ ca: true });
const middle = await issue({ ca: true, issuer: root, extensions: listedAt('/root') });
const leaf = await issue({ issuer: middle, extensions: listedAt('/middle') });
const key = { attestation: packedBy(leaf, middle) };
const roots = [root.pem];

async function listBy(issuer: Issued, serials: string[] = [], changes = {}) {
  const list = await x509.X509CrlGenerator.create(
    {
      issuer: issuer.subject,
      thisUpdate: daysFromNow(-2),
      nextUpdate: daysFromNow(1),
      entries: serials.map((serialNumber) => ({ serialNumber, reason: 1 })),
      signingKey: issuer.keys.privateKey,
      signingAlgorithm: EC,
      ...changes,
    },
    webcrypto,
  );
  return Buffer.from(list.rawData);
}

beforeEach(async () => {
  fetched = [];
  answers = { '/root': await listBy(root), '/middle': await listBy(middle, ['01']) };
});

describe('revocation lists', () => {
  it('are not fetched unless asked for', async () => {
    expect(await enrol({ roots }, key)).toMatchObject({ trusted: true });
    expect(fetched).toEqual([]);
  });

  it('are never fetched for a chain that is not trusted', async () => {
    const namesake = await issue({ ca: true, subject: root.subject });
    const result = await enrol({ roots: [namesake.pem], revocation: {} }, key);
    expect(result).toMatchObject({ trusted: false });
    expect(fetched).toEqual([]);
  });

  it('are fetched again after a failure, and then once for many users', async () => {
    const attestation = { roots, revocation: {} };
    const app = await startApp({ relyingParty: { ...relyingParty, attestation } });
    const join = async (username: string) =>
      (await signUp(app.browser(), device(key), { username })).status;
    answers['/root'] = (response) => response.writeHead(500).end();
    expect(await join('ada')).toBe(503);

    answers['/root'] = await listBy(root);
    expect(await Promise.all(['ada', 'bob', 'eve'].map(join))).toEqual([201, 201, 201]);
    expect(fetched.sort()).toEqual(['/middle', '/root', '/root']);
  });

  it.each([
    ['leaf', '/middle', middle, leaf],
    ['intermediate', '/root', root, middle],
  ])('refuse a revoked %s, even if the other list is down', async (_name, path, issuer, lost) => {
    answers = { [path]: await listBy(issuer, [lost.certificate.serialNumber]) };
    const result = await enrol({ roots, revocation: { onFailure: 'accept' } }, key);
    expect(result).toMatchObject({ code: 'authenticator_compromised' });
  });

  const delta = new x509.Extension('2.5.29.27', true, new Uint8Array([2, 1, 1]));
  const onlyCas = new x509.Extension('2.5.29.28', true, new Uint8Array([48, 3, 130, 1, 255]));
  it.each<[string, () => Answer | Promise<Answer>, string]>([
    ['is forged', () => listBy({ ...root, subject: middle.subject }), 'signature is not valid'],
    ['is of another issuer', () => listBy({ ...middle, subject: 'CN=Other' }), 'another issuer'],
    ['is stale', () => listBy(middle, [], { nextUpdate: daysFromNow(-1) }), 'not current'],
    ['is post-dated', () => listBy(middle, [], { thisUpdate: daysFromNow(0.5) }), 'not current'],
    ['is a delta', () => listBy(middle, [], { extensions: [delta] }), 'delta'],
    ['covers only CAs', () => listBy(middle, [], { extensions: [onlyCas] }), 'another scope'],
    ['is no list', () => Buffer.from('<html>'), '/middle'],
    ['is too large', () => Buffer.alloc(5000), 'more than 4096 bytes'],
    ['never ends', () => (response) => response.write('0'), 'timeout'],
    ['redirects', () => (response) => response.writeHead(302, { location: '/x' }).end(), '/middle'],
  ])('follow onFailure when one %s', async (_name, answer, cause) => {
    answers['/middle'] = await answer();
    const revocation = { timeout: cause === 'timeout' ? 300 : 5000, maxBytes: 4096 };
    expect(await enrol({ roots, revocation }, key)).toMatchObject({
      code: 'trust_unavailable',
      message: expect.stringContaining(cause),
    });
    const lenient = await enrol({ roots, revocation: { ...revocation, onFailure: 'accept' } }, key);
    expect(lenient).toMatchObject({ trusted: true });
    expect(fetched).not.toContain('/x');
  });
});
