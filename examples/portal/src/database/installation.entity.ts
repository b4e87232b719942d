import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The one row on which all instances agree. */
@Entity('installation')
export class Installation {
  static readonly ID = 1;

  @PrimaryColumn('integer')
  id!: number;

  /** Signs session cookies, unless `SESSION_SECRET` is set. */
  @Column('text', { name: 'session_secret' })
  sessionSecret!: string;

  @Column('boolean', { name: 'has_admin' })
  hasAdmin!: boolean;
}
