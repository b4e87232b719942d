import { randomBytes } from 'node:crypto';
import { Table, type MigrationInterface, type QueryRunner } from 'typeorm';

export class CreateInstallation1790000000001 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const columns = [
      { name: 'id', type: 'integer', isPrimary: true },
      { name: 'session_secret', type: 'text' },
      { name: 'has_admin', type: 'boolean' },
    ];
    await runner.createTable(new Table({ name: 'installation', columns }));
    const secret = runner.dataSource.driver.createParameter('secret', 0);
    await runner.query(
      `INSERT INTO installation (id, session_secret, has_admin)
       VALUES (1, ${secret}, EXISTS (SELECT 1 FROM users))`,
      [randomBytes(32).toString('base64url')],
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.dropTable('installation');
  }
}
