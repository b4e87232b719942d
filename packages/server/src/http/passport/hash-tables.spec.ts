import { IncomingMessage, ServerResponse } from 'node:http';
import { Socket } from 'node:net';
import { describe, expect, it } from '@jest/globals';
import { keepAsTables } from './hash-tables.js';

function exchange() {
  const request = new IncomingMessage(new Socket());
  const response = Object.assign(new ServerResponse(request), { locals: { nonce: 'a' } });
  return [Object.assign(request, { res: response }), response];
}

describe("an app's request and response", () => {
  it.each([
    ['as Express makes them', () => {}],
    ['with no locals', (_, response) => delete response.locals],
    ['with no link between them', (request) => delete request.res],
    ['that are sealed', (...both) => both.forEach(Object.seal)],
    [
      'that a tracer watches',
      (_, response) => Object.defineProperty(response, 'locals', { get: () => ({}) }),
    ],
  ])('keep every member, %s', (_, change) => {
    const [request, response] = exchange();
    change(request, response);
    const members = () => [request, response].map(Object.getOwnPropertyDescriptors);
    const before = members();
    keepAsTables(request);
    expect(members()).toEqual(before);
  });
});
