import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('sessions')
export class StoredSession {
  @PrimaryColumn('varchar')
  id!: string;

  /** As JSON. */
  @Column('text')
  data!: string;

  @Column('bigint', { name: 'expires_at' })
  expiresAt!: number;
}
