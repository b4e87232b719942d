import {
  WebauthnError,
  buildRequestOptions,
  type ListedCredential,
  type RequestOptions,
} from '../../../core/src/internal.js';
import type { Call, Started } from '../flows/call.js';
import { OptionsBody } from '../http/bodies.js';
import type { UserEntity } from '../users/user-entity.js';
import type { RequestCeremony } from './assertion.js';
import { chooseProfile } from './choose-profile.js';
import { openCeremony } from './pending.js';

/** Whom an authentication is opened for. */
export interface Request extends Omit<RequestCeremony, 'options'> {
  userEntity: UserEntity | null;
  /** The named user's credentials; `null` for whoever holds a passkey. */
  allow: ListedCredential[] | null;
  wish?: OptionsBody;
}

export async function openRequest(
  call: Call,
  { userEntity, allow, wish = new OptionsBody(), ...kept }: Request,
): Promise<Started<RequestOptions>> {
  // An empty list would accept anyone's passkey.
  if (allow?.length === 0) throw new WebauthnError('no_credentials');
  const profile = await chooseProfile(call, userEntity, wish);
  const options = await buildRequestOptions(call.party, { allow: allow ?? [], profile });
  await openCeremony(call, { options, ...kept });
  return { options, userEntity };
}
