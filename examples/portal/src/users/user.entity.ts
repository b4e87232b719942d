import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** The portal's own account. It knows nothing of passkeys. */
@Entity('users')
export class User {
  @PrimaryGeneratedColumn()
  id!: number;

  /** As it was typed at sign-up. */
  @Column('text')
  name!: string;

  /** In lower case, so that "Ada" and "ada" are one account. */
  @Column('varchar', { name: 'canonical_name', length: 512, unique: true })
  canonicalName!: string;

  @Column('text', { name: 'display_name' })
  displayName!: string;

  @Column('boolean')
  admin!: boolean;

  get roles(): string[] {
    return this.admin ? ['ROLE_USER', 'ROLE_ADMIN'] : ['ROLE_USER'];
  }
}
