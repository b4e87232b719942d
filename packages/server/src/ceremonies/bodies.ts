import { IsArray, IsBoolean, IsIn, IsObject, IsOptional } from 'class-validator';
import {
  ATTACHMENTS,
  CONVEYANCES,
  HINTS,
  REQUIREMENTS,
  isList,
  isObject,
  publicError,
  type AttestationConveyance,
  type AuthenticatorAttachment,
  type ExtensionInputs,
  type Hint,
  type Requirement,
} from '../../../core/src/internal.js';
import { IsText, PLAIN_TEXT, checkLength, fill, toObject } from '../config/client-input.js';
import type { Limits } from '../config/limits.js';
import { parseLabel } from '../credentials/label.js';
import { normalizeName } from '../users/accounts.js';

/** The body of an options request. */
export class OptionsBody {
  @IsText() username?: string;
  @IsText() displayName?: string;
  @IsOptional() @IsIn(REQUIREMENTS) userVerification?: Requirement;
  @IsOptional() @IsIn(REQUIREMENTS) residentKey?: Requirement;
  @IsOptional() @IsIn(ATTACHMENTS) authenticatorAttachment?: AuthenticatorAttachment;
  @IsOptional() @IsIn(CONVEYANCES) attestation?: AttestationConveyance;
  @IsOptional() @IsArray() @IsIn(HINTS, { each: true }) hints?: Hint[];
  @IsOptional() @IsObject() extensions?: ExtensionInputs;
  @IsText() mediation?: string;
  /** The key of the credential that the new one replaces. */
  @IsText() replaces?: string;
}

class StateBody {
  @IsOptional() @IsBoolean() disabled?: boolean;
}

class SearchQuery {
  @IsText() search?: string;
  @IsText() after?: string;
}

/** PHP writes an empty map as `[]`. */
function orAbsent(value: unknown): unknown {
  return isList(value) && value.length === 0 ? undefined : value;
}

export function parseOptionsBody(json: unknown, limits: Limits): OptionsBody {
  const source = toObject(orAbsent(json), limits);
  const { username, authenticatorSelection: nested } = source;
  const members: Record<string, unknown> = { ...(isObject(nested) && nested), ...source };
  const body = fill(new OptionsBody(), {
    ...members,
    extensions: orAbsent(members.extensions),
    username: typeof username === 'string' ? normalizeName(username) : username,
  });
  checkLength('username', body.username, limits.nameLength);
  checkLength('displayName', body.displayName, limits.nameLength);
  // Hints are kept with the ceremony, so repeats would let anyone fill its storage.
  body.hints &&= [...new Set(body.hints)];
  // Level 1's member counts only where `residentKey` is absent (5.4.4). A query gives it as text.
  const { requireResidentKey } = members;
  if (requireResidentKey === true || requireResidentKey === 'true') body.residentKey ??= 'required';
  return body;
}

/** A member that is left out stays as it is. An empty label removes the label. */
export function parseChangeBody(
  json: unknown,
  limits: Limits,
): { label?: string | null; disabled?: boolean } {
  const source = toObject(json, limits);
  const { disabled } = fill(new StateBody(), source);
  if (source.label === undefined && disabled === undefined)
    throw publicError('malformed_request', 'Give a label, or disabled.');
  return { disabled, label: source.label === undefined ? undefined : parseLabel(source, limits) };
}

export function parseSearchQuery(json: unknown, limits: Limits): { text: string; after?: string } {
  const { search = '', after } = fill(new SearchQuery(), toObject(json, limits));
  checkLength('search', search, limits.nameLength);
  return { text: normalizeName(search), after };
}

/** The members of an options body's `fields` that have one of these names. */
export function parseFields(
  json: unknown,
  names: readonly string[],
  limits: Limits,
): Record<string, string> {
  const given = orAbsent(toObject(json, limits).fields) ?? {};
  if (!isObject(given)) throw publicError('malformed_request', 'fields must be an object.');
  const fields: Record<string, string> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!names.includes(name) || value == null) continue;
    if (typeof value !== 'string' || !PLAIN_TEXT.test(value))
      throw publicError('malformed_request', `${name} must be text without control characters.`);
    checkLength(name, value, limits.fieldLength);
    fields[name] = value;
  }
  return fields;
}
