import type { RouteOptions } from '../config/route-options.js';
import type { Slot } from '../config/slots.js';
import type { SuccessHandler } from '../contracts/handlers.js';
import { CurrentUserEntityGuesser } from '../users/guessers.js';

/** What {@link ownPasskeys} takes. */
export interface OwnPasskeysOptions {
  /** Where users add and manage their passkeys. Default: `/passkeys`. */
  path?: string;
  /** Where they step up, with a PIN or biometric. Default: `/verify`. */
  stepUpPath?: string;
  /** Shapes the reply to a step-up. A stateless app signs its new token there. */
  stepUpHandler?: Slot<SuccessHandler>;
}

/**
 * The `controllers` with which logged-in users add and manage their own passkeys, and step up.
 *
 * @example
 * WebauthnModule.forRoot({ relyingParty, controllers: ownPasskeys() });
 */
export function ownPasskeys({
  path = '/passkeys',
  stepUpPath = '/verify',
  stepUpHandler,
}: OwnPasskeysOptions = {}): Required<Omit<NonNullable<RouteOptions['controllers']>, 'links'>> {
  const own = { userEntityGuesser: CurrentUserEntityGuesser, access: ['IS_AUTHENTICATED_FULLY'] };
  return {
    creation: { mine: { ...own, optionsPath: `${path}/options`, resultPath: path } },
    request: {
      stepUp: {
        ...own,
        optionsPath: `${stepUpPath}/options`,
        resultPath: stepUpPath,
        profile: { userVerification: 'required' },
        successHandler: stepUpHandler,
      },
    },
    credentials: { mine: { ...own, path } },
  };
}
