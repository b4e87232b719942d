import { WebauthnError } from '../../../core/src/internal.js';
import {
  isLastWayIn,
  mustKeepOne,
  type Entrance,
  type WayInRules,
  type Withdrawal,
} from '../access/way-in.js';
import { profileOf } from '../config/endpoint-profile.js';
import type { EndpointKind } from '../config/endpoints.js';
import type { Runtime } from './runtime.js';

export function wayInRules(
  { options, endpoints }: Pick<Runtime, 'options' | 'endpoints'>,
  allowLastRemoval = false,
): WayInRules {
  function entrance(kind: EndpointKind): Entrance {
    const endpoint = endpoints.find((one) => one.kind === kind);
    if (!endpoint) return 'off';
    return profileOf(options, endpoint).userVerification === 'required' ? 'verifying' : 'any';
  }
  return { allowLastRemoval, login: entrance('login'), secondFactor: entrance('secondFactor') };
}

/** Refuses to take a user's last way in, and returns whether the store must see to it in a race. */
export function keepWayIn(withdrawal: Withdrawal, key: string, rules: WayInRules): boolean {
  if (isLastWayIn(withdrawal, key, rules)) throw new WebauthnError('last_credential');
  return mustKeepOne(withdrawal, rules);
}
