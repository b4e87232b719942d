import { fromBase64, toBase64Url } from '../encoding/base64.js';
import { isBytes, type CborMap } from '../encoding/cbor.js';
import { isList, isObject } from '../encoding/json.js';
import { PROTECTION_POLICIES, type ProtectionPolicy } from './inputs.js';

/** One way in which the user was verified, in the numbers of the FIDO registry. */
export interface VerificationMethod {
  method: number;
  keyProtection: number;
  matcherProtection: number;
}

/** What the extensions answered. An output that is absent or malformed is `undefined`. */
export interface ExtensionOutputs {
  /** From the browser, unsigned: whether the U2F AppID was used. */
  appid?: boolean;
  /** From the browser, unsigned: whether the U2F AppID was considered for the exclude list. */
  appidExclude?: boolean;
  /** From the browser, unsigned: whether the credential logs in without a username. */
  credProps?: { rk?: boolean };
  /** From the browser, unsigned: whether the credential supports PRF. Never its results. */
  prf?: { enabled?: boolean };
  /** From the browser, unsigned. `blob` is in base64url. */
  largeBlob?: { supported?: boolean; written?: boolean; blob?: string };
  /** Signed: the level that the authenticator applied. */
  credProtect?: ProtectionPolicy;
  /** Signed: the shortest PIN that the authenticator accepts. */
  minPinLength?: number;
  /** Signed: at registration whether the bytes were kept, and at login the bytes, in base64url. */
  credBlob?: boolean | string;
  /** Whether the credential supports `hmac-secret`. */
  hmacCreateSecret?: boolean;
  /** Signed: how the user was verified. */
  uvm?: VerificationMethod[];
  /** Every output as it came, for custom extensions. Only the authenticator's are signed. */
  raw: { client: Record<string, unknown>; authenticator: ReadonlyMap<unknown, unknown> };
}

const flag = (value: unknown): boolean | undefined =>
  typeof value === 'boolean' ? value : undefined;
const unsigned = (value: unknown): number | undefined =>
  typeof value === 'number' && Number.isInteger(value) && value >= 0 ? value : undefined;

function parseMethod(entry: unknown): VerificationMethod | undefined {
  const [method, keyProtection, matcherProtection] = isList(entry) ? entry.map(unsigned) : [];
  return method === undefined || keyProtection === undefined || matcherProtection === undefined
    ? undefined
    : { method, keyProtection, matcherProtection };
}

/** All or nothing: a checker that asks something of every method must not pass on what is left. */
function parseUvm(entries: unknown): VerificationMethod[] | undefined {
  const methods = isList(entries) ? entries.map(parseMethod) : [];
  return methods.length > 0 && methods.every((one) => one !== undefined) ? methods : undefined;
}

function parseLargeBlob(output: unknown): ExtensionOutputs['largeBlob'] {
  if (!isObject(output)) return undefined;
  const blob = fromBase64(output.blob)?.toString('base64url');
  return { supported: flag(output.supported), written: flag(output.written), blob };
}

/** A client may post the secrets that it derived. They go no further than this. */
export function withoutSecrets(client: Record<string, unknown>): Record<string, unknown> {
  if (client.prf === undefined && client.hmacGetSecret === undefined) return client;
  const kept = { ...client };
  delete kept.hmacGetSecret;
  if (client.prf !== undefined) {
    const enabled = isObject(client.prf) ? flag(client.prf.enabled) : undefined;
    kept.prf = enabled === undefined ? {} : { enabled };
  }
  return kept;
}

const NONE: CborMap = new Map();

export function parseExtensionOutputs(
  client: Record<string, unknown>,
  signed: CborMap | null,
): ExtensionOutputs {
  const authenticator = signed ?? NONE;
  const { credProps, prf } = client;
  const credBlob = authenticator.get('credBlob');
  return {
    appid: flag(client.appid),
    appidExclude: flag(client.appidExclude),
    credProps: isObject(credProps) ? { rk: flag(credProps.rk) } : undefined,
    prf: isObject(prf) ? { enabled: flag(prf.enabled) } : undefined,
    largeBlob: parseLargeBlob(client.largeBlob),
    credProtect: PROTECTION_POLICIES[(unsigned(authenticator.get('credProtect')) ?? 0) - 1],
    minPinLength: unsigned(authenticator.get('minPinLength')),
    credBlob: isBytes(credBlob) ? toBase64Url(credBlob) : flag(credBlob),
    hmacCreateSecret: flag(authenticator.get('hmac-secret')) ?? flag(client.hmacCreateSecret),
    uvm: parseUvm(authenticator.get('uvm')),
    raw: { client, authenticator },
  };
}
