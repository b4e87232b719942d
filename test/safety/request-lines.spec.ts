import { request } from 'node:http';
import { describe, expect, it } from '@jest/globals';
import { faces } from '../faces/faces.js';
import { relyingParty } from '../support/app.js';

/** Sends the target exactly as it is written, which supertest would not. */
function statusOf(server, path: string) {
  return new Promise<number | undefined>((done, fail) => {
    const { port } = server.address();
    request({ host: '127.0.0.1', port, path, agent: false }, (reply) => {
      done(reply.resume().statusCode);
    })
      .on('error', fail)
      .end();
  });
}

const ODD_TARGETS = [
  '//ada@localhost/admin/report#',
  '/\\ada@localhost/admin/report#',
  'http://localhost?/admin/report',
  'http://localhost?a=/admin/report',
  'http://localhost#/admin/report',
  'http://ada@localhost/admin/report',
  'http:///admin/report',
  'http:////admin/report',
  'ftp://localhost/admin/report',
];

describe.each(faces)('accessControl on $face', ({ start }) => {
  const accessControl = [{ path: '/admin', roles: ['ROLE_ADMIN'] }];

  it('lets no odd request line reach a route past its rule', async () => {
    const { server } = await start({ relyingParty, accessControl });
    const admitted: string[] = [];
    for (const target of ODD_TARGETS) {
      if (![400, 401, 404].includes((await statusOf(server, target)) ?? 0)) admitted.push(target);
    }
    expect(admitted).toEqual([]);
  });

  it('judges a whole URL, as a proxy may send it, by its path', async () => {
    const { server } = await start({ relyingParty, accessControl });
    expect(await statusOf(server, 'http://localhost:3000/admin/report')).toBe(401);
    expect(await statusOf(server, 'http://localhost:3000/form?to=ada@localhost')).toBe(200);
  });
});
