import { Table, type MigrationInterface, type QueryRunner } from 'typeorm';
import { exactText } from '../database/exact-text.js';

export class CreateSessions1790000000002 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const exact = exactText(runner);
    const columns = [
      { ...exact, name: 'id', type: 'varchar', length: '64', isPrimary: true },
      { ...exact, name: 'data', type: 'text' },
      { name: 'expires_at', type: 'bigint' },
    ];
    const indices = [{ name: 'sessions_expires_at', columnNames: ['expires_at'] }];
    await runner.createTable(new Table({ name: 'sessions', columns, indices }));
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.dropTable('sessions');
  }
}
