import {
  REQUIREMENTS,
  applyPreset,
  configurationError,
  conveyanceOf,
} from '../../../core/src/internal.js';
import { ceremonyOf } from '../config/endpoints.js';
import { profileOf, type ClientOverride, type CreationProfileOptions } from '../config/profiles.js';
import { creationProfile, requestProfile } from '../config/route-schema.js';
import type { Call } from '../flows/call.js';
import type { OptionsBody } from '../http/bodies.js';
import type { UserEntity } from '../users/user-entity.js';

/** `enterprise` identifies the very device, so only a profile may ask for it. */
const CONVEYANCES_FOR_CLIENTS = ['none', 'indirect', 'direct'] as const;

/** The later of two values on a scale. A value that is not on it stays, or is not granted. */
function stricter<Value>(scale: readonly Value[], own: Value, wished: Value = own): Value {
  return scale.includes(own) && scale.indexOf(wished) > scale.indexOf(own) ? wished : own;
}

/** Grants what the profile leaves open or allows. No wish weakens verification or attestation. */
function grantWishes(
  { party }: Call,
  profile: CreationProfileOptions,
  wish: OptionsBody,
): CreationProfileOptions {
  const overridden = <Name extends ClientOverride>(name: Name): OptionsBody[Name] | undefined =>
    profile.clientOverrides?.includes(name) ? wish[name] : undefined;
  const { userVerification = 'preferred' } = profile;
  const attestation = conveyanceOf(profile, party.attestation);
  // An AppID stands in for the RP ID, so it too comes from configuration alone.
  const extensions = Object.entries(overridden('extensions') ?? {}).filter(
    ([name]) => !name.startsWith('appid'),
  );
  const granted = {
    userVerification: stricter(REQUIREMENTS, userVerification, wish.userVerification),
    attestation: stricter(CONVEYANCES_FOR_CLIENTS, attestation, wish.attestation),
    residentKey:
      overridden('residentKey') ??
      stricter(REQUIREMENTS.slice(1), profile.residentKey ?? 'preferred', wish.residentKey),
    authenticatorAttachment:
      overridden('authenticatorAttachment') ??
      profile.authenticatorAttachment ??
      wish.authenticatorAttachment,
    hints: overridden('hints') ?? profile.hints ?? wish.hints,
    extensions: { ...Object.fromEntries(extensions), ...profile.extensions },
  };
  // Not a spread: V8 is slow to add members to a copy that one has made.
  return Object.assign({}, profile, granted);
}

/** The endpoint's profile, then its builder's decisions, then what the client may wish for. */
export async function chooseProfile(
  call: Call,
  userEntity: UserEntity | null,
  wish: OptionsBody,
): Promise<CreationProfileOptions> {
  const { runtime, endpoint, request } = call;
  const profile = profileOf(runtime.options, endpoint);
  const builder = runtime.slots.get(endpoint.optionsBuilder);
  if (!builder) return grantWishes(call, profile, wish);

  const built = await builder.buildOptions({ request, userEntity, profile: { ...profile } });
  const check = ceremonyOf(endpoint) === 'registration' ? creationProfile : requestProfile;
  check(built, `${endpoint.key}.optionsBuilder()`);
  if (built.attestationPolicy && built.attestationPolicy !== profile.attestationPolicy) {
    const mend =
      "it may not change attestationPolicy. Decide in the policy's check(), or use two endpoints.";
    throw configurationError(`${endpoint.key}.optionsBuilder`, mend);
  }
  const decided = Object.entries(applyPreset(built)).filter(([, value]) => value !== undefined);
  return grantWishes(call, { ...profile, ...Object.fromEntries(decided) }, wish);
}
