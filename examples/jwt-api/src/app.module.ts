import { Module, type DynamicModule } from '@nestjs/common';
import { JwtModule } from '@nestjs/jwt';
import {
  CurrentUserEntityGuesser,
  MemoryStore,
  MemoryUserProvider,
  WebauthnModule,
} from 'nestjs-webauthn';
import { AccessTokens } from './access-tokens.js';
import { ApiController } from './api.controller.js';
import type { Settings } from './settings.js';

const ownAccount = {
  userEntityGuesser: CurrentUserEntityGuesser,
  access: ['IS_AUTHENTICATED_FULLY'],
};

@Module({ controllers: [ApiController], providers: [AccessTokens] })
export class AppModule {
  static register({ origin, jwtSecret }: Settings): DynamicModule {
    const jwt = JwtModule.register({
      secret: jwtSecret,
      signOptions: { algorithm: 'HS256', expiresIn: '15m' },
      verifyOptions: { algorithms: ['HS256'] },
    });

    const passkeys = WebauthnModule.forRoot({
      relyingParty: { id: origin.hostname, name: 'Passkey API', origins: [origin.origin] },
      // The portal example shows both on a database.
      userProvider: new MemoryUserProvider(),
      store: new MemoryStore(),
      firewall: {
        stateless: true,
        registration: { enabled: true },
        successHandler: AccessTokens,
        tokenResolver: AccessTokens,
      },
      controllers: {
        creation: {
          mine: { ...ownAccount, optionsPath: '/passkeys/options', resultPath: '/passkeys' },
        },
        request: {
          stepUp: {
            ...ownAccount,
            optionsPath: '/verify/options',
            resultPath: '/verify',
            profile: { userVerification: 'required' },
            successHandler: AccessTokens,
          },
        },
        credentials: { mine: { ...ownAccount, path: '/passkeys' } },
      },
    });

    return { module: AppModule, imports: [jwt, passkeys] };
  }
}
