import { sign } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach } from '@jest/globals';
import { MetadataBlob, type MetadataBlobOptions } from 'nestjs-webauthn';
import { issue, type CertificateOptions } from '../support/certificates.js';

export const AAGUID = 'aaaaaaaa-1111-2222-3333-444444444444';
export const OTHER = 'bbbbbbbb-1111-2222-3333-444444444444';
export const KEY_ID = 'ab'.repeat(20);

const notBefore = new Date('2020-01-01');
export const root = await issue({ ca: true, notBefore });
const intermediate = await issue({ ca: true, issuer: root, notBefore });
export const vendor = await issue({ ca: true });

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

export const signer = (options: CertificateOptions = {}) =>
  issue({ subject: 'CN=mds.fidoalliance.org', issuer: intermediate, notBefore, ...options });
const usualSigner = await signer();

export const statement = (more = {}) => ({
  aaguid: AAGUID,
  description: 'Clé Example',
  attestationTypes: ['basic_full'],
  attestationRootCertificates: [vendor.der.toString('base64')],
  ...more,
});

export const entry = (status = 'FIDO_CERTIFIED_L1', aaguid = AAGUID) => ({
  aaguid,
  metadataStatement: statement({ aaguid, icon: 'data:image/png;base64,AAAA' }),
  statusReports: [{ status, effectiveDate: '2024-01-01' }],
});

export function blob(no: unknown, entries: unknown = [entry()], by = usualSigner) {
  const x5c = [by, intermediate].map(({ der }) => der.toString('base64'));
  const signed = [
    { alg: 'ES256', x5c },
    { no, nextUpdate: '2999-01-01', entries },
  ]
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  const key = { key: by.privateKey, dsaEncoding: 'ieee-p1363' as const };
  return `${signed}.${sign('sha256', Buffer.from(signed), key).toString('base64url')}`;
}

export function folder() {
  const path = mkdtempSync(join(tmpdir(), 'metadata-'));
  cleanUps.push(() => rmSync(path, { recursive: true, force: true, maxRetries: 3 }));
  return path;
}

export const down = (response: ServerResponse) => void response.writeHead(503).end();
export const hanging = (response: ServerResponse) => void response.write('ey');

/** A metadata service on loopback. Set `answer` to change what it serves. */
export async function publish(answer: string | ((response: ServerResponse) => void)) {
  const server = createServer((_request, response) => {
    service.requests += 1;
    if (typeof service.answer === 'string') response.end(service.answer);
    else service.answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/blob?token=secret`;
  const source = (options: Partial<MetadataBlobOptions> = {}) => {
    const made = new MetadataBlob({ url, roots: [root.pem], ...options });
    cleanUps.push(() => made.stop());
    return made;
  };
  const service = { answer, requests: 0, source };
  return service;
}

/** Starts a source as the module would, and collects what it says. */
export function watch(source: MetadataBlob) {
  const [log, changes]: [string[], unknown[]] = [[], []];
  const write = (line: string) => void log.push(line);
  source.start({
    logger: { debug: write, log: write, warn: write, error: write },
    onStatusChange: ({ entry, before, after }) => changes.push([entry.aaguid, before, after]),
  });
  return { log, changes };
}

export async function until(holds: () => unknown) {
  while (!holds()) await new Promise((resolve) => setTimeout(resolve, 5).unref());
}
