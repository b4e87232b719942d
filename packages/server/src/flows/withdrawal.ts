import { WebauthnError } from '../../../core/src/internal.js';
import { isLastWayIn, mustKeepOne, type WayInRules, type Withdrawal } from '../access/way-in.js';
import { profileOf } from '../config/endpoint-profile.js';
import type { Runtime } from './runtime.js';

export function wayInRules(
  { options, endpoints }: Pick<Runtime, 'options' | 'endpoints'>,
  allowLastRemoval = false,
): WayInRules {
  return {
    allowLastRemoval,
    hasSecondFactor: options.firewall?.secondFactor?.enabled === true,
    requiresVerification: endpoints.some(
      (one) => one.kind === 'login' && profileOf(options, one).userVerification === 'required',
    ),
  };
}

/** Refuses to take a user's last way in, and returns whether the store must see to it in a race. */
export function keepWayIn(withdrawal: Withdrawal, key: string, rules: WayInRules): boolean {
  if (isLastWayIn(withdrawal, key, rules)) throw new WebauthnError('last_credential');
  return mustKeepOne(withdrawal, rules);
}
