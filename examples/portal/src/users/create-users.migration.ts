import { Table, type MigrationInterface, type QueryRunner, type TableColumnOptions } from 'typeorm';
import { exactText } from '../database/exact-text.js';

export class CreateUsers1790000000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    const exact = exactText(runner);
    const columns: TableColumnOptions[] = [
      {
        name: 'id',
        type: 'integer',
        isPrimary: true,
        isGenerated: true,
        generationStrategy: 'increment',
      },
      { ...exact, name: 'name', type: 'text' },
      // A name has up to 256 characters, and the lower case of "İ" has two.
      { ...exact, name: 'canonical_name', type: 'varchar', length: '512', isUnique: true },
      { ...exact, name: 'display_name', type: 'text' },
      { name: 'admin', type: 'boolean' },
    ];
    await runner.createTable(new Table({ name: 'users', columns }));
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.dropTable('users');
  }
}
