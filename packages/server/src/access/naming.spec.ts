import { describe, expect, it } from '@jest/globals';
import { namingCaller } from './naming.js';

const target = { id: 'Handle-A', name: 'Ada@mail', displayName: 'Ada', userId: '7' };
const caller = { id: 'handle-b', name: 'root@mail', displayName: 'Root', userId: '1' };

const renamed = (body, who = target) =>
  namingCaller({ request: { headers: {} }, body }, {}, who, caller).body;

describe('a request, as it would be if it named its caller,', () => {
  it.each([
    ['7', '1'],
    [7, 1],
    [' ADA@mail ', 'root@mail'],
    ['Handle-A', 'handle-b'],
    ['Ada', 'Ada'],
    [8, 8],
    [
      { to: ['7', 'bob', null, true], note: null },
      { to: ['1', 'bob', null, true], note: null },
    ],
  ])('has %j as %j', (given, expected) => {
    expect(renamed(given)).toEqual(expected);
  });

  it('is changed four levels deep, and no deeper', () => {
    expect(renamed([[[['7', ['7']]]]])).toEqual([[[['1', ['7']]]]]);
    expect(renamed({ a: { b: { c: { id: 7, d: { id: 7 } } } } })).toEqual({
      a: { b: { c: { id: 1, d: { id: 7 } } } },
    });
  });

  it('keeps its empty members, though a disabled account has no name', () => {
    expect(renamed(['', '7'], { ...target, id: '', name: '' })).toEqual(['', '1']);
  });

  it.each([
    [undefined, '7'],
    [['PUBLIC_ACCESS'], '7'],
    [['PUBLIC_ACCESS', 'ROLE_ADMIN'], '1'],
  ])('under access %j has the header %s, and leaves the real request alone', (access, header) => {
    const partsFor = (id) => ({ params: { id }, query: { id }, body: { id } });
    const request = { ...partsFor('7'), headers: { 'x-user': '7' }, session: { id: '7' } };
    const before = JSON.stringify(request);
    const view = namingCaller({ request }, { access }, target, caller).request;
    expect(view).toMatchObject({ ...partsFor('1'), headers: { 'x-user': header } });
    expect([view.session, JSON.stringify(request)]).toEqual([{ id: '7' }, before]);
  });
});
