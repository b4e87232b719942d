import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, jest } from '@jest/globals';
import { readRows } from 'nestjs-webauthn';
import { logIn } from 'nestjs-webauthn/testing';
import { blockOf, writeBuilt } from '../manual/pages.js';
import { startApp } from '../support/app.js';
import { saved } from './files.js';
import { enrolElsewhere } from './old-server.js';

async function read(content, options?) {
  const rows = [];
  for await (const row of readRows(saved(content), options)) rows.push(row);
  return rows;
}

const rows = [
  { user_id: '1', name: 'Zoë; "blue", {key}', counter: '0' },
  { user_id: '2', name: 'two\nlines', counter: '' },
];
const table = (delimiter) =>
  [
    ['user_id', 'name', 'counter'],
    ['1', '"Zoë; ""blue"", {key}"', '0'],
    ['2', '"two\nlines"', ''],
  ]
    .map((cells) => `${cells.join(delimiter)}\n`)
    .join('');
const csv = table(',');
const ndjson = rows.map((row) => `${JSON.stringify(row)}\n`).join('');
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('readRows', () => {
  it.each([
    ['CSV', csv],
    ['semicolons', table(';')],
    ['tabs', table('\t')],
    ['spaces after commas', table(', ')],
    ['a byte-order mark', `\ufeff${csv}`],
    ['UTF-16', utf16(`\ufeff${table('\t')}`)],
    ['big-endian UTF-16 with no mark', utf16(csv).swap16()],
    ['CRLF', csv.replaceAll('\n', '\r\n')],
    ['CR', csv.replaceAll('\n', '\r')],
    ['no last line break', csv.trimEnd()],
    ['blank rows', `\n\n${csv.replace('\n', '\n\n,,\n')} \n`],
    ['a title', `Passkeys, "all" of them\nMarch,,\n\n${csv}`],
    ["Excel's separator line", `sep=;\n${table(';')}`],
    ['a repeated header', `${csv}user_id,name,counter\n`],
    ['a JSON array', JSON.stringify(rows, null, 2)],
    ['NDJSON', ndjson],
    ['NDJSON from PowerShell', utf16(`\ufeff${ndjson.replaceAll('\n', '\r\n\r\n')}`)],
  ])('gives the same rows for %s', async (_, content) => {
    expect(await read(content)).toEqual(rows);
  });

  it.each(['\t', ',', '|'])(
    'never joins the rows of an unquoted file with %j between two quotes',
    async (delimiter) => {
      const text = 'user,name,id\nada,"work key,A\nbob,Phone,B\ncy,iPad 11",C\n';
      await expect(read(text.replaceAll(',', delimiter))).rejects.toThrow(
        /line 2: A quote in the column "name".*line 4.*Export/,
      );
    },
  );

  it('reads a quoted value with many lines and commas', async () => {
    const data = JSON.stringify({ a: 1, b: [2, 3], c: 4 }, null, 2);
    const text = `user,data,id\nada,"${data.replaceAll('"', '""')}",A\n`;
    expect(await read(text)).toEqual([{ user: 'ada', data, id: 'A' }]);
  });

  it('finds a column in any letter case', async () => {
    for (const name of ['USER_ID', 'userId', 'User ID']) {
      expect((await read(csv.replace('user_id', name)))[0].user_id).toBe('1');
    }
  });

  it('reads another encoding once it is named', async () => {
    expect(await read(Buffer.from(csv, 'latin1'), { encoding: 'windows-1252' })).toEqual(rows);
    expect(() => readRows('a.csv', { encoding: 'ansi' })).toThrow('windows-1252');
  });

  it("does not round a long id to another user's", async () => {
    const json = '{"id": 9007199254740993, "n": 7, "text": ": 9007199254740993"}';
    expect(await read(json)).toEqual([
      { id: '9007199254740993', n: 7, text: ': 9007199254740993' },
    ]);
  });

  it.each([
    ['CSV', csv + csv.slice(csv.indexOf('\n') + 1).repeat(2999)],
    ['NDJSON', ndjson.repeat(3000)],
  ])('reads %s whose rows cross the pieces of the stream', async (_, text) => {
    const all = await read(text.replaceAll('\n', '\r\n'));
    expect(JSON.stringify(all) === JSON.stringify(Array(3000).fill(rows).flat())).toBe(true);
  });

  it.each([
    ['line 1: The file is empty', '\n'],
    ['line 1: No header', '1,AAAA,0\n2,BBBB,0\n'],
    ['line 1: No header', `1,AAAA,0\n${csv}`],
    ['line 1: Two columns are named "userId"', 'user_id,userId\n1,2\n'],
    ['line 5: The header has 3 columns, but the row has 2', `${csv}3,cut`],
    ['line 5: The header has 3 columns, but the row has 4', `${csv}3,usb,nfc,0\n`],
    ['line 5: A quote is never closed', `${csv}3,"open,0\n4,next,0\n`],
    ['line 5: A quote stands inside', `${csv}3,5" disk,0\n4,next,0\n`],
    ['line 2: The text is not utf-8', Buffer.from(csv, 'latin1')],
    ['line 1: The file is compressed', gzipSync(csv)],
    ['line 3: The row is not JSON', `${ndjson}{"a":}`],
    ['line 3: The row is never closed', `${ndjson}{"a":1\n${ndjson}`],
    ['line 1: The array is never closed', JSON.stringify(rows).slice(0, -1)],
    ['line 1: Each row must be a JSON object', '[["a"]]'],
  ])('says: %s', async (message, content) => {
    await expect(read(content)).rejects.toMatchObject({
      code: 'record_invalid',
      message: expect.stringContaining(message),
    });
  });
});

describe("the manual's import script", () => {
  it('checks first, names the line of each refusal, and then moves the others in', async () => {
    const script = blockOf('importing.md', 'A whole script').replace('example.com', 'localhost');
    const { importFile } = await import(writeBuilt('importing.ts', script));
    const { service, users, browser } = await startApp();
    await users.create({ id: 'ada', name: 'ada' });
    const { authenticator, record } = await enrolElsewhere();
    const cells = `${record.id};${record.publicKey};0`;
    const text = `Passkeys\n\nUser ID;Name;Credential ID;Public Key;Counter\nada;;${cells}\n\nada;"a\nb";${record.id};AAAA;0\neve;;${cells}\n`;
    const path = saved(text.replaceAll('\n', '\r\n'), 'csv');
    let shown = '';
    const write = jest.spyOn(process.stderr, 'write').mockImplementation((s) => !!(shown += s));
    try {
      expect(await importFile(service, path)).toBe(false);
      expect(await service.listCredentials('ada')).toEqual([]);
      expect(await importFile(service, path, { despiteRefusals: true })).toBe(true);
    } finally {
      write.mockRestore();
    }

    expect(shown).toContain('\rImporting: 3 rows, 2 refused, 1 new, 0 already there\n');
    const notes = readFileSync(`${path}.refused.ndjson`, 'utf8').trim().split('\n');
    expect(notes.map((line) => JSON.parse(line))).toMatchObject([
      { line: 6, code: 'record_invalid' },
      { line: 8, code: 'user_not_found' },
    ]);
    const agent = browser();
    await logIn(agent, authenticator);
    expect((await agent.get('/me')).body.user.id).toBe('ada');
  });
});
