import { describe, expect, it } from '@jest/globals';
import { fromSimpleWebAuthn } from 'nestjs-webauthn/core';
import { bytes, enrolElsewhere, source } from './old-server.js';

const { record } = await enrolElsewhere();
const [id, key] = [bytes(record.id), bytes(record.publicKey)];
const convert = (change: object, idEncoding?) =>
  fromSimpleWebAuthn(
    { credential_id: record.id, public_key: key, counter: 0, ...change },
    { ...source, idEncoding },
  );
const refusal = (text: RegExp) =>
  expect.objectContaining({ code: 'record_invalid', message: expect.stringMatching(text) });
const hexText = Buffer.from(id.toString('hex'));

describe('an ID kept as text in a BLOB', () => {
  it.each(['hex', 'base64'] as const)(
    'is read from a dump in bare hex as the refusal advises, beside a key in %s',
    (form) => {
      const text = Buffer.from(record.id);
      const row = { credential_id: text.toString('hex'), public_key: key.toString(form) };
      expect(convert(row, 'base64').id).toBe(record.id);
      expect(bytes(convert(row, 'raw').id)).toEqual(text);
      expect(() => convert(row)).toThrow(refusal(/base64 text.*idEncoding: 'base64'/));
    },
  );

  it('is read from a dump in base64 once the app says that the text is hex', () => {
    const row = { credential_id: hexText.toString('base64') };
    expect(convert(row, 'hex').id).toBe(record.id);
    expect(bytes(convert(row, 'raw').id)).toEqual(hexText);
    expect(() => convert(row)).toThrow(refusal(/hex text.*idEncoding: 'hex'/));
  });

  it("is refused where idEncoding: 'hex' could mean the dump or the text", () => {
    const credential_id = hexText.toString('hex');
    expect(() => convert({ credential_id }, 'hex')).toThrow(refusal(/prefix/));
    expect(convert({ credential_id: `\\x${credential_id}` }, 'hex').id).toBe(record.id);
  });
});

it("keeps an authenticator's ID of hex digits that is in unpadded base64url", () => {
  const credential_id = hexText.subarray(0, 32).toString('base64url');
  expect(convert({ credential_id }).id).toBe(credential_id);
});

it('has an unknown handle where a BLOB holds hex text', () => {
  expect(convert({ user_handle: Buffer.from('757365722d3432') }).userHandle).toBe('');
  const [user_handle, public_key] = ['757365722d3432', key.toString('hex')].map(btoa);
  expect(convert({ user_handle, public_key }).userHandle).toBe('');
});
