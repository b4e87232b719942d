import { Readable } from 'node:stream';
import { describe, expect, it } from '@jest/globals';
import { livesOn } from './handshake.js';
import { storedSession } from './stored-session.js';

const express = (res = {}, headers = {}) => ({ app() {}, res, headers });

describe('a request that lives on', () => {
  it.each([
    ['a request that no framework serves', { headers: {}, res: {} }, true],
    ["Express's request for a WebSocket", express({}, { upgrade: 'WebSocket' }), true],
    ['one whose reply is streaming', express({ headersSent: true }), true],
    ['one that has been answered', express({ headersSent: true, writableEnded: true }), false],
    ['an offer of HTTP/2', express({}, { upgrade: 'h2c' }), false],
    ["Express's request", express(), false],
    ["Fastify's request", { headers: {}, raw: new Readable() }, false],
  ])('is told from others: %s', (_, request, expected) => {
    expect(livesOn(request)).toBe(expected);
  });

  it('is looked up in the store that its session hides', async () => {
    const store = { get: (id, done) => done(null, { id }), destroy() {} };
    const session = { [Symbol('request')]: {}, [Symbol('store')]: store };
    expect(await storedSession({ session }, 'a')).toEqual({ id: 'a' });
    expect(await storedSession({}, 'a')).toBeUndefined();
  });
});
