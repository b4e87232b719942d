import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { MetadataBlob } from 'nestjs-webauthn';
import { issue } from '../support/certificates.js';
import {
  AAGUID,
  KEY_ID,
  OTHER,
  blob,
  down,
  entry,
  folder,
  hanging,
  publish,
  root,
  signer,
  until,
  watch,
} from './publisher.js';

const L1 = 'FIDO_CERTIFIED_L1';
const expired = { notAfter: new Date('2021-01-01') };
const statusIn = async (source, aaguid = AAGUID) =>
  (await source.findByAaguid(aaguid))?.statusReports[0].status;
const forged = () => blob(9).replace(/\..*\./, `.${blob(9, []).split('.')[1]}.`);

describe('a metadata BLOB', () => {
  it('finds models by AAGUID and U2F key identifier, with one download and no icons', async () => {
    const u2f = { attestationCertificateKeyIdentifiers: [KEY_ID.toUpperCase()], statusReports: [] };
    const service = await publish(blob(1, [entry(), u2f]));
    const source = service.source();
    const [model, key, unknown] = await Promise.all([
      source.findByAaguid(AAGUID),
      source.findByKeyIdentifier(KEY_ID),
      source.findByAaguid(OTHER),
    ]);

    expect(model.metadataStatement.description).toBe('Clé Example');
    expect(model.metadataStatement).not.toHaveProperty('icon');
    expect(key.attestationCertificateKeyIdentifiers).toEqual([KEY_ID]);
    expect([unknown, service.requests]).toEqual([null, 1]);
  });

  const by = (options) => async () => blob(9, [], await signer(options));
  it.each([
    ['an altered payload', forged, /signature/],
    ['another root', async () => by({ issuer: await issue({ ca: true }) })(), /roots/],
    ['an expired signer', by(expired), /expired/],
    ['another customer of the same CA', by({ subject: 'CN=shop.example' }), /shop.example/],
    ['a wildcard certificate', by({ subject: 'CN=*.fidoalliance.org' }), /signer/],
    ['a lower serial number', () => blob(4, []), /4, is lower than 5/],
    ['no serial number', () => blob('9', []), /serial number/],
    ['no entries', () => blob(9, null), /entries/],
    ['a web page', () => '<html></html>', /JWS/],
    ['too many bytes', () => 'a'.repeat(20_001), /20000 bytes/],
    ['an outage', () => down, /503/],
  ])('keeps the last good copy when it meets %s', async (_name, make, reason) => {
    const service = await publish(blob(5));
    const source = service.source({ maxBytes: 20_000 });
    await source.refresh();
    service.answer = await make();

    await expect(source.refresh()).rejects.toThrow(reason);
    expect(await statusIn(source)).toBe(L1);
  });

  it('accepts the signer that the app names', async () => {
    const service = await publish(blob(1, [entry()], await signer({ subject: 'CN=mds.example' })));
    expect(await statusIn(service.source({ signer: 'mds.example' }))).toBe(L1);
  });

  it('loses only a malformed entry, and not the revocation beside a malformed statement', async () => {
    const broken = { ...entry('REVOKED', OTHER), metadataStatement: 7 };
    const uaf = { aaid: '4e4e#4005', statusReports: [] };
    const source = (await publish(blob(1, [null, { aaguid: 1 }, broken, uaf, entry()]))).source();
    const { log } = watch(source);

    expect([await statusIn(source), await statusIn(source, OTHER)]).toEqual([L1, 'REVOKED']);
    expect(log).toEqual([expect.stringContaining('no. 1: 3. Entry 1:')]);
  });

  it.each([
    [L1, 'REVOKED'],
    ['REVOKED', L1],
  ])('believes the worse of two entries for a model: %s, %s', async (first, second) => {
    const service = await publish(blob(1, [entry(first), entry(second)]));
    expect(await statusIn(service.source())).toBe('REVOKED');
  });

  it.each([
    ['CRLF', (text) => `${text}\r\n`],
    ['a byte-order mark', (text) => `\ufeff${text}\n`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['wrapped lines', (text) => text.replace(/.{76}/g, '$&\n')],
  ])('reads a file with %s', async (_name, save) => {
    const file = join(folder(), 'blob.jwt');
    writeFileSync(file, save(blob(1)));
    expect(await statusIn(new MetadataBlob({ file, roots: [root.der] }))).toBe(L1);
  });

  it.each([
    [{}, /either "url" or "file"/],
    [{ file: 'a', url: 'http://127.0.0.1/' }, /either "url" or "file"/],
    [{ url: 'blob.jwt' }, /MetadataBlob.url/],
    [{ file: 'a', roots: [] }, /MetadataBlob.roots/],
    [{ file: 'a', roots: ['root.pem'] }, /MetadataBlob.roots/],
    [{ file: 'a', cacheFile: './a' }, /MetadataBlob.cacheFile/],
    [{ file: 'a', refreshInterval: 2 ** 31 }, /MetadataBlob.refreshInterval/],
    [{ file: 'a', cache: 'b' }, /no such option/],
  ])('names the mistake in %j', (options, mistake) => {
    expect(() => new MetadataBlob({ roots: [root.pem], ...options })).toThrow(mistake);
  });
});

describe('refreshing', () => {
  it('gives up on a silent server, and does not ask again for each look-up', async () => {
    const source = (await publish(hanging)).source({ timeout: 50 });
    await expect(source.findByAaguid(AAGUID)).rejects.toThrow(/timeout/);

    const service = await publish(down);
    const other = service.source();
    for (let lookUps = 0; lookUps < 3; lookUps++) {
      await expect(other.findByAaguid(AAGUID)).rejects.toMatchObject({ code: 'trust_unavailable' });
    }
    expect(service.requests).toBe(1);
  });

  it('recovers from an outage and follows changes, all in the background', async () => {
    const service = await publish(down);
    const source = service.source({ retryDelay: 5, refreshInterval: 20 });
    const { log, changes } = watch(source);
    await until(() => log.length > 1);
    const failed = service.requests;
    service.answer = blob(1);
    await until(() => service.requests > failed + 1);
    service.answer = blob(2, [entry('REVOKED')]);
    await until(() => changes.length);

    expect(changes).toEqual([[AAGUID, L1, 'REVOKED']]);
    expect(log.join()).toMatch(/503/);
    expect(log.join()).not.toMatch(/secret/);
  });

  it('refreshes behind a look-up when never started, and stop() ends the download', async () => {
    const service = await publish(blob(1));
    const source = service.source({ refreshInterval: 1, timeout: 600_000 });
    await source.refresh();
    service.answer = hanging;
    while (service.requests < 2) {
      expect(await statusIn(source)).toBe(L1);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    const refreshing = source.refresh();
    source.stop();
    await expect(refreshing).rejects.toThrow(/abort/);
  });

  const reports = (...list) => [
    {
      ...entry(),
      statusReports: list.map(([status, effectiveDate]) => ({ status, effectiveDate })),
    },
  ];
  it.each([
    ['nothing for the same status', [entry()], []],
    [
      'the newest report, wherever it stands',
      reports(['REVOKED', '2025-01-01'], [L1, '2024-01-01']),
      [[AAGUID, L1, 'REVOKED']],
    ],
    [
      'a report without a date',
      reports(['REVOKED'], [L1, '2024-01-01']),
      [[AAGUID, L1, 'REVOKED']],
    ],
    ['a new model', [entry(), entry('REVOKED', OTHER)], [[OTHER, null, 'REVOKED']]],
    ['a withdrawn model', [], [[AAGUID, L1, null]]],
  ])('reports %s', async (_name, entries, expected) => {
    const service = await publish(blob(1));
    const source = service.source();
    const { changes } = watch(source);
    await source.refresh();
    service.answer = blob(2, entries);
    await source.refresh();
    expect(changes).toEqual(expected);
  });
});

describe('after a restart', () => {
  async function ranBefore() {
    const cacheFile = join(folder(), 'new', 'blob.jwt');
    const service = await publish(blob(5));
    await service.source({ cacheFile }).refresh();
    return { service, cacheFile, source: service.source({ cacheFile }) };
  }

  it('answers from the saved copy while the server hangs', async () => {
    const { service, source, cacheFile } = await ranBefore();
    service.answer = hanging;
    expect(await statusIn(source)).toBe(L1);
    expect(readdirSync(join(cacheFile, '..'))).toEqual(['blob.jwt']);
  });

  it.each([
    ['valid', {}],
    ['expired', expired],
  ])(
    'refuses a serial number below that of a saved copy whose signer is %s',
    async (_name, dates) => {
      const { service, source, cacheFile } = await ranBefore();
      const saved = blob(5, [entry('REVOKED')], await signer(dates));
      writeFileSync(cacheFile, saved);
      service.answer = blob(4);

      await expect(source.refresh()).rejects.toThrow(/lower than 5/);
      expect([await statusIn(source), readFileSync(cacheFile, 'utf8')]).toEqual(['REVOKED', saved]);
    },
  );

  it('does not overwrite the newer copy of another process', async () => {
    const { service, source, cacheFile } = await ranBefore();
    await source.refresh();
    writeFileSync(cacheFile, blob(7));
    service.answer = blob(6);
    await expect(source.refresh()).rejects.toThrow(/lower than 7/);
  });

  it('reports what changed while the app was down, also after an early refresh()', async () => {
    const { service, source } = await ranBefore();
    service.answer = blob(6, [entry('REVOKED')]);
    await source.refresh();
    expect(watch(source).changes).toEqual([[AAGUID, L1, 'REVOKED']]);
  });

  it('replaces a saved copy that was altered', async () => {
    const { service, source, cacheFile } = await ranBefore();
    writeFileSync(cacheFile, forged());
    const { log } = watch(source);
    await source.refresh();

    expect(log[0]).toMatch(/ignored.*signature/);
    expect(readFileSync(cacheFile, 'utf8')).toBe(service.answer);
  });

  it('warns and carries on when the copy cannot be saved', async () => {
    const { service, cacheFile } = await ranBefore();
    const source = service.source({ cacheFile: join(cacheFile, 'below-a-file') });
    const { log } = watch(source);
    await source.refresh();
    expect([await statusIn(source), log.at(-1)]).toEqual([L1, expect.stringMatching(/not saved/)]);
  });
});
