import { expect, it } from '@jest/globals';
import { isHandleOf } from './credential.js';

const handle = Buffer.from([0xfb, 0xff, 0xfe, 1]);
const textOf = (encoding) => Buffer.from(handle.toString(encoding));

it.each(['base64', 'base64url'])(
  'takes a handle and its %s text for one, either way round',
  (encoding) => {
    expect(isHandleOf(handle.toString('base64url'), textOf(encoding))).toBe(true);
    expect(isHandleOf(textOf(encoding).toString('base64url'), handle)).toBe(true);
  },
);

it('takes no other text for the handle, and nothing for one that cannot be read', () => {
  expect(isHandleOf(handle.toString('base64url'), textOf('hex'))).toBe(false);
  expect(isHandleOf('not base64!', handle)).toBe(false);
});
