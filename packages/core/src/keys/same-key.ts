import type { KeyObject } from 'node:crypto';

/** On keys of two types, `equals` leaves an error behind for the next OpenSSL call to report. */
export function isSameKey(one: KeyObject, other: KeyObject): boolean {
  return one.asymmetricKeyType === other.asymmetricKeyType && one.equals(other);
}
