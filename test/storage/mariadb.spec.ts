import { afterAll, beforeAll, describe, it } from '@jest/globals';
import { storeContract } from 'nestjs-webauthn/testing';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import type { DataSource } from 'typeorm';
import { MARIADB, describeWithServer } from '../support/servers.js';
import { openDatabase } from './open-database.js';
import { testTypeOrmStore } from './typeorm-suite.js';

describeWithServer(MARIADB, 'TypeOrmStore on MariaDB', (server) => {
  testTypeOrmStore(() => ({ type: 'mariadb', url: server.url }));

  describe('with the statements for MySQL, which has no DELETE … RETURNING', () => {
    let db: DataSource;
    beforeAll(async () => void (db = await openDatabase({ type: 'mysql', url: server.url })));
    afterAll(() => db?.destroy());
    for (const { name, run } of storeContract) it(name, () => run(new TypeOrmStore(db)));
  });
});
