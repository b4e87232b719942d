import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';
import { SoftwareAuthenticator, addPasskey, logIn, signUp } from 'nestjs-webauthn/testing';
import supertest from 'supertest';
import { START_TIMEOUT, startPortal } from '../support/portal-process.js';

describe('the portal over HTTP', () => {
  let portal, visitors;
  const newVisitor = () => ({
    agent: supertest.agent(portal.origin),
    device: new SoftwareAuthenticator({ origin: portal.origin }),
  });
  const join = async (username) => {
    const visitor = newVisitor();
    const { status } = await signUp(visitor.agent, visitor.device, { username });
    return { ...visitor, status, me: (await visitor.agent.get('/me')).body };
  };
  const isAdmin = (visitor) => visitor.me.roles.includes('ROLE_ADMIN');

  beforeAll(async () => {
    portal = await startPortal();
    visitors = await Promise.all(Array.from({ length: 8 }, (_, index) => join(`user-${index}`)));
  }, START_TIMEOUT);

  afterAll(() => portal?.close());

  it('has exactly one admin when the first sign-ups arrive together', () => {
    expect(visitors.map(({ status }) => status)).toEqual(Array(8).fill(201));
    expect(visitors.filter(isAdmin)).toHaveLength(1);
  });

  it('gives a name to only one of the sign-ups that race for it', async () => {
    const racers = await Promise.all(['same', 'Same', 'SAME'].map(join));
    expect(racers.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
  });

  it('keeps its only admin from taking their own last passkey', async () => {
    const { agent } = visitors.find(isAdmin);
    const users = '/admin/security/user';
    const found = await agent.get(`${users}/-/devices?search=${visitors.find(isAdmin).me.name}`);
    const devices = `${users}/${found.body.users[0].id}/devices`;
    const own = `${devices}/${(await agent.get(devices)).body.credentials[0].key}`;
    expect((await agent.patch(own).send({ disabled: true })).status).toBe(409);
    expect((await agent.delete(own)).status).toBe(409);
  });

  it('lets only a verified admin enrol a key for someone else', async () => {
    const enrol = async ({ agent }) =>
      (
        await addPasskey(agent, newVisitor().device, {
          resultPath: '/admin/security/user/2/devices/add',
        })
      ).status;
    const admin = visitors.find(isAdmin);
    const unverified = newVisitor();
    await logIn(unverified.agent, admin.device, { overrides: { userVerified: false } });
    expect((await unverified.agent.get('/me')).body).toEqual({ ...admin.me, userVerified: false });

    expect(await enrol(newVisitor())).toBe(401);
    expect(await enrol(visitors.find((visitor) => !isAdmin(visitor)))).toBe(403);
    expect(await enrol(unverified)).toBe(403);
    expect(await enrol(admin)).toBe(201);
  });

  it('answers /health to anyone, and sends strangers to the login page', async () => {
    const { agent } = newVisitor();
    expect((await agent.get('/health')).status).toBe(200);
    expect((await agent.get('/me')).status).toBe(401);
    for (const path of ['/account', '/admin']) {
      expect((await agent.get(path)).headers.location).toBe('/login');
    }
  });
});
