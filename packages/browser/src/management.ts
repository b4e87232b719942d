import { forgetOptions } from './ceremony.js';
import { clientError } from './errors.js';
import { settings } from './settings.js';
import { callServer, type StepUpSettings } from './step-up.js';
import { isObject } from './transport.js';

/** A passkey, as a credentials controller lists it. Dates are in ISO 8601. */
export interface Passkey {
  /** Names it in the calls that change it. */
  key: string;
  /** The credential ID, in base64url. */
  id: string;
  label: string | null;
  /** Such as "Windows Hello"; `null` if the model is unknown. */
  provider: string | null;
  /** The provider's icon, as a path or a data URL, if the server has one. */
  icon?: string;
  aaguid: string;
  transports: string[];
  /** Whether it is backed up; `null` if unknown. */
  synced: boolean | null;
  disabled: boolean;
  /** Who disabled it, if the server knows. An owner can enable only what they disabled. */
  disabledBy?: 'owner' | 'admin' | 'counter';
  /** Whether this login was made with it. Removing or disabling it ends the login. */
  current: boolean;
  /** Whether it is the user's last way in, and so cannot be removed. */
  last?: boolean;
  createdAt: string;
  lastUsedAt: string | null;
}

/** What every call about stored passkeys takes. */
export interface PasskeysInput extends StepUpSettings {
  /** The path of a credentials controller. Default: the configured endpoint. */
  url?: string;
}

function urlOf({ url = settings.endpoints.passkeys?.url }: PasskeysInput): string {
  if (!url) throw new TypeError('Give a url, or configure() endpoints.passkeys.');
  return url.replace(/\/$/, '');
}

function isPasskeyList(value: unknown): value is Passkey[] {
  return Array.isArray(value) && value.every((one) => isObject(one) && typeof one.key === 'string');
}

async function change(
  method: string,
  key: string,
  body: object | undefined,
  input: PasskeysInput,
): Promise<void> {
  await callServer(method, `${urlOf(input)}/${encodeURIComponent(key)}`, body, input);
  forgetOptions();
}

/** Lists a user's passkeys, oldest first. */
export async function listPasskeys(input: PasskeysInput = {}): Promise<Passkey[]> {
  const { credentials } = await callServer('GET', urlOf(input), undefined, input);
  if (!isPasskeyList(credentials)) throw clientError('unexpected_reply');
  return credentials;
}

/** Gives a passkey a label. An empty one removes it. */
export function renamePasskey(
  key: string,
  label: string,
  input: PasskeysInput = {},
): Promise<void> {
  return change('PATCH', key, { label }, input);
}

/** Switches a passkey off, or on again. */
export function setPasskeyDisabled(
  key: string,
  disabled: boolean,
  input: PasskeysInput = {},
): Promise<void> {
  return change('PATCH', key, { disabled }, input);
}

/** Removes a passkey from the server and, where the browser can, from its provider. */
export function removePasskey(key: string, input: PasskeysInput = {}): Promise<void> {
  return change('DELETE', key, undefined, input);
}
