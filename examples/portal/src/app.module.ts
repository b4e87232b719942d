import { Module, type DynamicModule } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  CurrentUserEntityGuesser,
  EnrollmentLinkUserEntityGuesser,
  RouteParamUserEntityGuesser,
  WebauthnModule,
} from 'nestjs-webauthn';
import { RedisOptionsStorage, RedisRateLimiter } from 'nestjs-webauthn/redis';
import { TypeOrmStore } from 'nestjs-webauthn/typeorm';
import { AccountController } from './account.controller.js';
import type { Backends } from './backends.js';
import { InvitationsController } from './invitations.controller.js';
import { PagesController } from './pages/pages.controller.js';
import { STORE_TIMEOUT, type Settings } from './settings.js';
import { StatusController } from './status.controller.js';
import { UsersModule } from './users/users.module.js';
import { UsersService } from './users/users.service.js';

const ADMIN = ['ROLE_ADMIN', 'IS_USER_VERIFIED'];

@Module({
  imports: [UsersModule],
  controllers: [AccountController, InvitationsController, PagesController, StatusController],
})
export class AppModule {
  static register({ origin, rateLimit }: Settings, { database, redis }: Backends): DynamicModule {
    const orm = TypeOrmModule.forRootAsync({
      useFactory: () => database.options,
      dataSourceFactory: () => Promise.resolve(database),
    });

    const passkeys = WebauthnModule.forRoot({
      imports: [UsersModule],
      relyingParty: { id: origin.hostname, name: 'Passkey portal', origins: [origin.origin] },
      userProvider: UsersService,
      store: new TypeOrmStore(database),
      optionsStorage: redis && new RedisOptionsStorage(redis),
      rateLimit: rateLimit > 0 && {
        requests: rateLimit,
        limiter: redis && new RedisRateLimiter(redis),
      },
      limits: { storeTimeout: STORE_TIMEOUT },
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
            admin: true,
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

    return { module: AppModule, imports: [orm, passkeys] };
  }
}
