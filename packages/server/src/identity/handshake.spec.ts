import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import { isHandshake } from './handshake.js';
import { storedSession } from './stored-session.js';

const incoming = (members) => Object.assign(new IncomingMessage(new Socket()), members);
const routed = (headers) => incoming({ originalUrl: '/', headers });

describe('a handshake', () => {
  it.each([
    ['a request that no router has seen', incoming({}), true],
    ["a router's request for a WebSocket", routed({ upgrade: 'WebSocket' }), true],
    ['an offer of HTTP/2', routed({ upgrade: 'h2c' }), false],
    ["Express's request", routed({}), false],
    ["Fastify's request", { headers: {} }, false],
  ])('is told from others: %s', (_, request, expected) => {
    expect(isHandshake(request)).toBe(expected);
  });

  it('is looked up in the store that its session hides', async () => {
    const store = { get: (id, done) => done(null, { id }), destroy() {} };
    const session = { [Symbol('request')]: {}, [Symbol('store')]: store };
    expect(await storedSession({ session }, 'a')).toEqual({ id: 'a' });
    expect(await storedSession({}, 'a')).toBeUndefined();
  });
});
