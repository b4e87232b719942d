import { sha256 } from '../encoding/hash.js';
import { WebauthnError } from '../errors.js';
import type { Requirement } from '../options/types.js';
import type { AuthenticatorData } from '../response/authenticator-data.js';

export function checkRpIdHash(data: AuthenticatorData, rpId: string, expected: Buffer): void {
  if (!expected.equals(data.rpIdHash)) {
    throw new WebauthnError('rp_id_mismatch', `The RP ID hash is not that of "${rpId}".`);
  }
}

export function checkUserPresent(data: AuthenticatorData): void {
  if (!data.userPresent) throw new WebauthnError('user_not_present');
}

export function checkUserVerified(data: AuthenticatorData, requirement?: Requirement): void {
  if (requirement === 'required' && !data.userVerified) {
    throw new WebauthnError('user_not_verified');
  }
}

export function checkBackupFlags(data: AuthenticatorData): void {
  if (data.backupState && !data.backupEligible) throw new WebauthnError('backup_flags_invalid');
}

export function checkBackupEligibility(data: AuthenticatorData, stored: boolean | null): void {
  if (stored != null && stored !== data.backupEligible) {
    const message = `Expected backup eligibility ${stored}, received ${data.backupEligible}.`;
    throw new WebauthnError('backup_eligibility_changed', message);
  }
}

/** A key that was registered through U2F signs for its AppID, and the browser says so (10.1.1). */
export function checkAppIdHash(data: AuthenticatorData, appId: string): void {
  checkRpIdHash(data, appId, sha256(appId));
}
