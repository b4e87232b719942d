import type { QueryRunner, TableColumnOptions } from 'typeorm';

/** Makes a text column hold any character, and compare exactly. MySQL's defaults may do neither. */
export function exactText(runner: QueryRunner): Partial<TableColumnOptions> {
  const isMysql = ['mysql', 'mariadb'].includes(runner.dataSource.options.type);
  return isMysql ? { charset: 'utf8mb4', collation: 'utf8mb4_bin' } : {};
}
