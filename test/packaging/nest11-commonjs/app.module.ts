import { Controller, Get, Injectable, Module, Req } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import Database from 'libsql';
import { IsGranted, WebauthnModule, type SignUpContext, type UserProvider } from 'nestjs-webauthn';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { Column, DataSource, Entity, EntityManager, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class User {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ unique: true }) name!: string;
}

@Injectable()
class Users implements UserProvider<User> {
  constructor(private readonly db: DataSource) {}

  findById = (id: string) => this.db.manager.findOneBy(User, { id: Number(id) });
  findByName = (name: string) => this.db.manager.findOneBy(User, { name: name.toLowerCase() });
  describe = (user: User) => user;

  create({ name }: { name: string }, { transaction }: SignUpContext) {
    if (!(transaction instanceof EntityManager)) throw new Error('There is no transaction.');
    return transaction.save(transaction.create(User, { name: name.toLowerCase() }));
  }
}

@Controller()
class MeController {
  @Get('me')
  @IsGranted('IS_USER_VERIFIED')
  me(@Req() request: { user: User }) {
    return request.user;
  }
}

@Module({
  imports: [
    TypeOrmModule.forRoot({
      type: 'better-sqlite3',
      driver: function (file: string, options: Database.Options) {
        return new Database(file, options);
      },
      database: ':memory:',
      entities: [User, ...webauthnEntities],
      migrations: webauthnMigrations,
      migrationsRun: true,
      synchronize: true,
      retryAttempts: 0,
    }),
    WebauthnModule.forRoot({
      relyingParty: { id: 'localhost', name: 'Example', origins: ['http://localhost:3000'] },
      userProvider: Users,
      store: { inject: [DataSource], useFactory: (db: DataSource) => new TypeOrmStore(db) },
      firewall: { registration: { enabled: true } },
    }),
  ],
  controllers: [MeController],
})
export class AppModule {}
