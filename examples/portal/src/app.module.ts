import { join } from 'node:path';
import { Module, type DynamicModule } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import Database from 'libsql';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  RouteParamUserEntityGuesser,
  WebauthnModule,
} from 'nestjs-webauthn';
import { TypeOrmStore, webauthnEntities, webauthnMigrations } from 'nestjs-webauthn/typeorm';
import { DataSource } from 'typeorm';
import { AccountController } from './account.controller.js';
import { PagesController } from './pages/pages.controller.js';
import type { Settings } from './settings.js';
import { StatusController } from './status.controller.js';
import { CreateUsers1790000000000 } from './users/create-users.migration.js';
import { User } from './users/user.entity.js';
import { UsersModule } from './users/users.module.js';
import { UsersService } from './users/users.service.js';

const ADMIN = ['ROLE_ADMIN', 'IS_USER_VERIFIED'];

@Module({
  imports: [UsersModule],
  controllers: [AccountController, PagesController, StatusController],
})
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
      requestProfiles: { strict: { userVerification: 'required' } },
      enrollmentLinks: { url: '/enrol' },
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
            access: ADMIN,
          },
          fromLink: {
            optionsPath: '/enrol/options',
            resultPath: '/enrol',
            userEntityGuesser: EnrollmentLinkUserEntityGuesser,
            access: ['PUBLIC_ACCESS'],
          },
        },
        request: {
          stepUp: {
            optionsPath: '/verify/options',
            resultPath: '/verify',
            userEntityGuesser: CurrentUserEntityGuesser,
            profile: 'strict',
            access: ['IS_AUTHENTICATED_FULLY'],
          },
        },
        credentials: {
          mine: {
            path: '/profile/security/devices',
            userEntityGuesser: CurrentUserEntityGuesser,
            access: ['IS_AUTHENTICATED_FULLY'],
          },
          // A stolen key must go even if it is the user's only one. A link then lets them back in.
          anyones: {
            path: '/admin/security/user/:user_id/devices',
            userEntityGuesser: RouteParamUserEntityGuesser,
            allowLastRemoval: true,
            access: ADMIN,
          },
        },
        links: {
          fromAdminDashboard: {
            path: '/admin/security/user/:user_id/links',
            userEntityGuesser: RouteParamUserEntityGuesser,
            access: [...ADMIN, 'IS_RECENTLY_VERIFIED'],
          },
        },
      },
    });

    return { module: AppModule, imports: [database, passkeys] };
  }
}
