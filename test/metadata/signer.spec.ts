import 'reflect-metadata';
import { webcrypto } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeEach, describe, expect, it } from '@jest/globals';
import * as x509 from '@peculiar/x509';
import { MetadataBlob } from 'nestjs-webauthn';
import { EC, issue } from '../support/certificates.js';
import { AAGUID, blob, entry, folder, publish, root, signer, watch } from './publisher.js';

const HOST = 'mds.fidoalliance.org';
const L1 = 'FIDO_CERTIFIED_L1';
const statusIn = async (source) => (await source.findByAaguid(AAGUID))?.statusReports[0].status;
const named = (type, value) => new x509.SubjectAlternativeNameExtension([{ type, value }]);
const usage = (flags) => new x509.KeyUsagesExtension(flags, true);
const purposes = (...ids) => new x509.ExtendedKeyUsageExtension(ids);
const { serverAuth, clientAuth, emailProtection, codeSigning } = x509.ExtendedKeyUsage;
const { digitalSignature, keyAgreement } = x509.KeyUsageFlags;
const MEND = `Sign with a server certificate for ${HOST}.`;
const unavailable = (reason) => ({
  code: 'trust_unavailable',
  message: expect.stringMatching(reason),
});

describe("a BLOB's signer", () => {
  it('may be a web server certificate for the host', async () => {
    const extensions = [
      named('dns', HOST),
      usage(digitalSignature),
      purposes(serverAuth, clientAuth),
    ];
    const service = await publish(blob(1, [entry()], await signer({ subject: 'O=F', extensions })));
    expect(await statusIn(service.source())).toBe(L1);
  });

  it.each([
    [
      'a mailbox as its other name',
      { extensions: [named('email', 'a@shop.example')] },
      /signed by/,
    ],
    ['a mailbox in its subject', { subject: `CN=${HOST}, E=a@shop.example` }, /signed by/],
    ['e-mail as its purpose', { extensions: [purposes(emailProtection)] }, /serverAuth/],
    ['code as its purpose', { extensions: [purposes(codeSigning)] }, /serverAuth/],
    ['a key that may not sign', { extensions: [usage(keyAgreement)] }, /\(key may not sign\)/],
  ])('is refused with %s', async (_name, options, reason) => {
    const service = await publish(blob(1));
    const source = service.source();
    await source.refresh();
    service.answer = blob(2, [], await signer(options));

    await expect(source.refresh()).rejects.toMatchObject(unavailable(reason));
    await expect(source.refresh()).rejects.toThrow(MEND);
    expect(await statusIn(source)).toBe(L1);
  });

  it('is refused under a CA for e-mail', async () => {
    const issuer = await issue({ ca: true, extensions: [purposes(emailProtection)] });
    const service = await publish(blob(1, [], await signer({ issuer })));
    const refreshing = service.source({ roots: [issuer.pem] }).refresh();
    await expect(refreshing).rejects.toMatchObject(unavailable(/serverAuth/));
  });

  it('needs digitalSignature, but no purpose, when it is itself a root', async () => {
    const load = async (...extensions) => {
      const pinned = await signer({ extensions });
      return statusIn((await publish(blob(1, [entry()], pinned))).source({ roots: [pinned.pem] }));
    };
    expect(await load(purposes(codeSigning))).toBe(L1);
    await expect(load(usage(keyAgreement))).rejects.toMatchObject({ code: 'trust_unavailable' });
  });
});

let list: Buffer;
let fetched: number;
const lists = createServer((_request, response) => {
  fetched += 1;
  response.end(list);
}).listen(0, '127.0.0.1');
await once(lists, 'listening');
afterAll(() => lists.close().closeAllConnections());

const address = `http://127.0.0.1:${(lists.address() as AddressInfo).port}/list`;
const listed = () =>
  signer({ issuer: root, extensions: [new x509.CRLDistributionPointsExtension([address])] });
const [good, stolen] = [await listed(), await listed()];
const revoking = await x509.X509CrlGenerator.create(
  {
    issuer: root.subject,
    thisUpdate: new Date(Date.now() - 86_400_000),
    nextUpdate: new Date(Date.now() + 86_400_000),
    entries: [{ serialNumber: stolen.certificate.serialNumber, reason: 1 }],
    signingKey: root.keys.privateKey,
    signingAlgorithm: EC,
  },
  webcrypto,
);
const [sound, garbled] = [Buffer.from(revoking.rawData), Buffer.from('<html>')];

describe("the revocation list of a BLOB's signer", () => {
  beforeEach(() => void ([list, fetched] = [sound, 0]));

  it('refuses a revoked signer by default, and the last good copy stays', async () => {
    const service = await publish(blob(1, [entry()], good));
    const source = service.source();
    await source.refresh();
    service.answer = blob(2, [], stolen);

    await expect(source.refresh()).rejects.toMatchObject(unavailable(/is revoked/));
    await expect(source.refresh()).rejects.toThrow(MEND);
    expect(await statusIn(source)).toBe(L1);
  });

  it('is read for a file only when asked for, and never when turned off', async () => {
    const file = join(folder(), 'blob.jwt');
    writeFileSync(file, blob(1, [entry()], stolen));
    const service = await publish(blob(1, [entry()], stolen));
    await new MetadataBlob({ file, roots: [root.pem] }).refresh();
    await service.source({ revocation: false }).refresh();
    expect(fetched).toBe(0);

    const strict = new MetadataBlob({ file, roots: [root.pem], revocation: {} });
    await expect(strict.refresh()).rejects.toThrow(/is revoked/);
  });

  it('is not fetched for a signer with another name', async () => {
    const service = await publish(blob(1, [], good));
    await expect(service.source({ signer: 'mds.example' }).refresh()).rejects.toThrow(/signed by/);
    expect(fetched).toBe(0);
  });

  it('when malformed, holds back a new BLOB but not the saved one', async () => {
    const cacheFile = join(folder(), 'blob.jwt');
    writeFileSync(cacheFile, blob(1, [entry()], good));
    const service = await publish(blob(2, [entry('REVOKED')], good));
    list = garbled;
    const source = service.source({ cacheFile });

    await expect(source.refresh()).rejects.toMatchObject(
      unavailable(/Let the app reach.*onFailure: 'accept'.*list cannot be used/),
    );
    expect(await statusIn(source)).toBe(L1);
    expect(await statusIn(service.source({ revocation: { onFailure: 'accept' } }))).toBe('REVOKED');
  });

  it("discards a revoked signer's saved copy, and its serial number", async () => {
    const cacheFile = join(folder(), 'blob.jwt');
    writeFileSync(cacheFile, blob(999, [], stolen));
    const service = await publish(blob(2, [entry()], good));
    const source = service.source({ cacheFile });
    const { log } = watch(source);

    expect(await statusIn(source)).toBe(L1);
    expect(log[0]).toMatch(/ignored.*revoked/);
    expect(log[0]).toContain(MEND);
    expect(readFileSync(cacheFile, 'utf8')).toBe(service.answer);
  });

  it('tells when the copy in use has a revoked signer, and lets a lower number replace it', async () => {
    const body = blob(999, [], stolen);
    const service = await publish((response) => {
      const isKnown = response.req.headers['if-none-match'] === '"a"';
      response.writeHead(isKnown ? 304 : 200, { etag: '"a"' }).end(body);
    });
    const source = service.source({ revocation: { onFailure: 'accept' } });
    list = garbled;
    await source.refresh();
    list = sound;
    await expect(source.refresh()).rejects.toThrow(/is revoked/);

    service.answer = blob(2, [entry()], good);
    await source.refresh();
    expect(await statusIn(source)).toBe(L1);
  });

  it('names a mistake in its options', () => {
    const options = { file: 'a', roots: [root.pem], revocation: { timeout: 0 } };
    expect(() => new MetadataBlob(options)).toThrow(/MetadataBlob.revocation.timeout/);
  });
});
