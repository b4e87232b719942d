import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import session from 'express-session';
import { SoftwareAuthenticator, logIn, signUp, storeContract } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import passport from 'passport';
import supertest from 'supertest';
import { DataSource } from 'typeorm';
import { AppModule } from './app.module';

let app: INestApplication;

beforeAll(async () => {
  app = (
    await Test.createTestingModule({ imports: [AppModule] }).compile()
  ).createNestApplication();
  app.use(session({ secret: 'test', resave: false, saveUninitialized: false }), passport.session());
  await app.listen(0, '127.0.0.1');
});

afterAll(() => app.close());

it('signs up and logs in', async () => {
  const device = new SoftwareAuthenticator({ origin: 'http://localhost:3000' });
  const [first, second] = [0, 1].map(() => supertest.agent(app.getHttpServer()));
  expect((await signUp(first, device, { username: 'Ada' })).status).toBe(201);
  await second.get('/me').expect(401);
  expect((await logIn(second, device, { username: 'ada' })).status).toBe(201);
  await second.get('/me').expect(200, { id: 1, name: 'ada' });
});

describe('the store on TypeORM 0.3', () => {
  for (const { name, run } of storeContract)
    it(name, () => run(new TypeOrmStore(app.get(DataSource))));
});
