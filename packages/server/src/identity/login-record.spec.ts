import { describe, expect, it } from '@jest/globals';
import { tokenWith } from '../../../../test/support/runtime.js';
import { newRecord, readRecord, unrestricted, writeRecord } from './login-record.js';

const read = (webauthn: unknown) => readRecord({ headers: {}, session: { webauthn } });
const record = newRecord(unrestricted('ada', 'example.com'));

describe("a session's record", () => {
  it('is read as it was written, until it is taken out', () => {
    const request = { headers: {}, session: {} };
    writeRecord(request, record);
    expect(readRecord(request)).toMatchObject({ userId: 'ada', state: 'open', passkey: null });
    writeRecord(request, null);
    expect(request.session).toStrictEqual({});
    writeRecord({}, record);
    expect([readRecord(request), readRecord({ headers: {} })]).toEqual([null, null]);
  });

  it("goes with a copy of Passport's member, though without its facts", () => {
    const session = { passport: { user: 'ada' } };
    writeRecord({ session }, { ...record, token: tokenWith() });
    expect(readRecord({ session: { passport: session.passport } })).toEqual(record);
    writeRecord({ session }, null);
    expect(session).toStrictEqual({ passport: { user: 'ada' } });
  });

  it.each(['id', 'stamp', 'state', 'userId', 'rpId', 'passkey', 'since'])(
    'has ended if its %s cannot be read',
    (name) => {
      expect(read({ ...record, [name]: [] })).toMatchObject({ state: 'ended', userId: null });
    },
  );

  it.each([null, 'text'])('has ended if it is %j', (kept) => {
    expect(read(kept)).toMatchObject({ state: 'ended' });
  });

  it('from version 0.1.0 has one name at every request, and shares it with no other', () => {
    const token = tokenWith();
    const [first, again, other] = ['a', 'a', 'b'].map((sessionId) => read({ sessionId, token }));
    expect(first).toMatchObject({ userId: 'ada', passkey: 'key', sessionId: 'a', token });
    expect(again.id).toBe(first.id);
    expect(other.id).not.toBe(first.id);
  });
});
