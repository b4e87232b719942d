import type { X509Certificate } from 'node:crypto';
import { flag, rule, type Members } from '../checks.js';
import { isObject } from '../encoding/json.js';
import { WebauthnError, messageOf, quote } from '../errors.js';
import { readKeyDescription } from './formats/key-description.js';
import { withDeadline } from './deadline.js';

/** Google's list of attestation keys that must not be believed, as its JSON parses. */
export interface AndroidStatusList {
  /** By the certificate's serial number, in hex. */
  entries: Readonly<Record<string, { status: string; reason?: string }>>;
}

/** What is asked of Android's keystore, beside section 8.4. */
export interface AndroidKeyOptions {
  /** Refuses an `android-key` statement for a key outside secure hardware. Default: false. */
  hardwareOnly?: boolean;
  /**
   * Refuses the keys on Google's list. A function is asked each time, and should cache. If it
   * fails, or takes over 15 seconds, the code is `trust_unavailable`.
   */
  statusList?: AndroidStatusList | (() => AndroidStatusList | Promise<AndroidStatusList>);
}

const PATIENCE = 15_000;

const toSerial = (hex: string): string => hex.toLowerCase().replace(/^0+/, '');

/** The status of each serial number, or `null` if this is not such a list. */
function readStatusList(list: unknown): Map<string, string> | null {
  if (!isObject(list) || !isObject(list.entries)) return null;
  const statuses = new Map<string, string>();
  for (const [serial, entry] of Object.entries(list.entries)) {
    const status = isObject(entry) && entry.status;
    if (!/^-?[\da-f]+$/i.test(serial) || typeof status !== 'string') return null;
    statuses.set(toSerial(serial), status);
  }
  return statuses;
}

export const androidKeyMembers: Members<AndroidKeyOptions> = {
  hardwareOnly: flag,
  statusList: rule(
    "give the parsed JSON of Google's list, with its entries, or a function that returns it.",
    (value) => typeof value === 'function' || readStatusList(value) !== null,
  ),
};

async function loadStatuses(source: AndroidKeyOptions['statusList']): Promise<Map<string, string>> {
  try {
    const list = typeof source === 'function' ? await withDeadline(source(), PATIENCE) : source;
    const statuses = readStatusList(list);
    if (statuses) return statuses;
    throw new Error('It is malformed.');
  } catch (cause) {
    const why = `The Android status list cannot be used: ${quote(messageOf(cause), 300)}`;
    throw new WebauthnError('trust_unavailable', why, { cause });
  }
}

/** Applies the options to one valid statement. `path` is empty if it reaches no root. */
export async function checkAndroidKey(
  format: string,
  { chain, path }: Record<'chain' | 'path', readonly X509Certificate[]>,
  { hardwareOnly, statusList }: AndroidKeyOptions,
): Promise<void> {
  const isAndroid = format === 'android-key';
  if (isAndroid && hardwareOnly && !isInHardware(chain[0])) {
    throw new WebauthnError('authenticator_not_allowed', 'The key is not in secure hardware.');
  }
  // Whoever has a leaked batch key can certify a statement of any format with it.
  if (!statusList || (!isAndroid && path.length < 3)) return;
  const statuses = await loadStatuses(statusList);
  for (const { serialNumber } of [...chain, ...path]) {
    const status = statuses.get(toSerial(serialNumber));
    if (status === undefined) continue;
    const why = `The Android status list has the certificate ${serialNumber} as ${quote(status)}.`;
    throw new WebauthnError('authenticator_compromised', why);
  }
}

function isInHardware(leaf: X509Certificate | undefined): boolean {
  try {
    return leaf !== undefined && readKeyDescription(leaf).isInHardware;
  } catch {
    // An app's replacement for the format need not have read the description.
    return false;
  }
}
