import { join } from 'node:path';
import { Module, type DynamicModule } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import Database from 'libsql';
import {
  CurrentUserEntityGuesser,
  RouteParamUserEntityGuesser,
  WebauthnModule,
} from 'nestjs-webauthn';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import { PagesController } from './pages/pages.controller.js';
import type { Settings } from './settings.js';
import { StatusController } from './status.controller.js';
import { CreateUsers1790000000000 } from './users/create-users.migration.js';
import { User } from './users/user.entity.js';
import { UsersModule } from './users/users.module.js';
import { UsersService } from './users/users.service.js';

@Module({ imports: [UsersModule], controllers: [PagesController, StatusController] })
export class AppModule {
  static register({ origin, dataDir }: Settings): DynamicModule {
    const database = TypeOrmModule.forRoot({
      type: 'better-sqlite3',
      // The same API and file format, and it installs without a compiler.
      driver: Database,
      database: join(dataDir, 'portal.sqlite'),
      entities: [User, ...webauthnEntities],
      migrations: [CreateUsers1790000000000, ...webauthnMigrations],
      migrationsRun: true,
      retryAttempts: 0,
    });

    const passkeys = WebauthnModule.forRoot({
      imports: [UsersModule],
      relyingParty: { id: origin.hostname, name: 'Passkey portal', origins: [origin.origin] },
      userProvider: UsersService,
      store: { inject: [DataSource], useFactory: (db: DataSource) => new TypeOrmStore(db) },
      // An admin enrols a key that can be handed over, not the admin's own device.
      creationProfiles: { staff: { preset: 'securityKey', userVerification: 'required' } },
      firewall: { registration: { enabled: true } },
      controllers: {
        creation: {
          fromUserAccount: {
            optionsPath: '/profile/security/devices/add/options',
            resultPath: '/profile/security/devices/add',
            userEntityGuesser: CurrentUserEntityGuesser,
            access: ['IS_AUTHENTICATED_FULLY'],
          },
          fromAdminDashboard: {
            optionsPath: '/admin/security/user/:user_id/devices/add/options',
            resultPath: '/admin/security/user/:user_id/devices/add',
            userEntityGuesser: RouteParamUserEntityGuesser,
            profile: 'staff',
            access: ['ROLE_ADMIN', 'IS_USER_VERIFIED'],
          },
        },
      },
    });

    return { module: AppModule, imports: [database, passkeys] };
  }
}
