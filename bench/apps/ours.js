import { Get, Req } from '@nestjs/common';
import {
  IsGranted,
  MemoryStore,
  MemoryUserProvider,
  WebauthnModule,
} from '../../dist/esm/nest/src/index.js';
import { relyingParty } from '../lib/product.js';
import { controllerOf, startNest } from './nest.js';
import { serve } from './serve.js';

const passkeys = WebauthnModule.forRoot({
  relyingParty,
  userProvider: MemoryUserProvider,
  store: MemoryStore,
  firewall: { registration: { enabled: true } },
  // Still counted at every request. All the load comes from one address.
  rateLimit: { requests: 1e9 },
});
const routes = controllerOf([
  [[Get('me')], Req(), (request) => request.user],
  [[Get('guarded'), IsGranted('IS_USER_VERIFIED')], Req(), (request) => request.user],
]);
serve((await startNest({ imports: [passkeys], controllers: [routes] })).getHttpServer());
