import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { LocalMetadata } from 'nestjs-webauthn';
import { AAGUID, KEY_ID, OTHER, entry, folder, statement, vendor } from './publisher.js';

const json = (value) => JSON.stringify(value, null, 2);

function saved(files: Record<string, string | Buffer>) {
  const path = folder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(path, name), content);
  return path;
}

describe('local metadata', () => {
  it('takes objects and folders, and passes over other files', async () => {
    const path = saved({ 'a.JSON': json(entry('REVOKED', OTHER)), '._a.json': '\0', 'a.txt': '' });
    const u2f = statement({ aaguid: undefined, attestationCertificateKeyIdentifiers: [KEY_ID] });
    const source = new LocalMetadata([path, u2f]);

    expect((await source.findByAaguid(OTHER)).statusReports).toMatchObject([{ status: 'REVOKED' }]);
    expect((await source.findByKeyIdentifier(KEY_ID)).statusReports).toEqual([]);
    expect(await source.findByAaguid(AAGUID)).toBeNull();
  });

  it.each([
    ['a list', json([statement()])],
    ['the payload of a BLOB', json({ no: 1, entries: [entry()] })],
    ['a byte-order mark and CRLF', `\ufeff${json(statement()).replaceAll('\n', '\r\n')}\r\n`],
    ['UTF-16LE', Buffer.from(`\ufeff${json(statement())}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(json(statement()), 'utf16le').swap16()],
    [
      'a bare AAGUID in capitals',
      json(statement({ aaguid: AAGUID.replaceAll('-', '').toUpperCase() })),
    ],
    ['a PEM root', json(statement({ attestationRootCertificates: [vendor.pem] }))],
  ])('reads a file with %s', async (_name, content) => {
    const source = new LocalMetadata(join(saved({ 'key.json': content }), 'key.json'));
    expect((await source.findByAaguid(AAGUID)).metadataStatement).toEqual(statement());
  });

  const withRoot = (root) => json(statement({ attestationRootCertificates: [root] }));
  it.each([
    ['nothing', '', 'empty'],
    ['broken JSON', '{"aaguid":', 'JSON'],
    ['a legacy code page', Buffer.from(json(statement()), 'latin1'), 'Save it as UTF-8'],
    ['no name for the model', json(statement({ aaguid: undefined })), 'needs "aaguid"'],
    ['a short AAGUID', json([entry(), statement({ aaguid: 'abc' })]), 'item 2: "aaguid" must'],
    ['two AAGUIDs', json({ ...entry(), aaguid: OTHER }), 'different AAGUIDs'],
    ['a model twice', json([entry(), entry()]), 'also in .*item 1'],
    ['a root that is none', withRoot('AAAA'), 'one certificate'],
    ['two roots as one', withRoot(vendor.pem + vendor.pem), 'one certificate'],
    ['a misspelt status', json(entry('revoked')), '"revoked" is no status'],
    ['an ambiguous date', json(entry()).replace('2024-01-01', '01/02/2024'), 'YYYY-MM-DD'],
  ])('names the file and the fault when it holds %s', (_name, content, fault) => {
    const path = saved({ 'key.json': content });
    expect(() => new LocalMetadata(path)).toThrow(new RegExp(`key\\.json.*${fault}`));
  });

  it('refuses a missing path and an empty folder', () => {
    expect(() => new LocalMetadata(join(folder(), 'gone'))).toThrow(/gone: ENOENT/);
    expect(() => new LocalMetadata(folder())).toThrow(/no .json file/);
  });
});
