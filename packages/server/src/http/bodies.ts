import {
  IsArray,
  IsBoolean,
  IsIn,
  IsObject,
  IsOptional,
  IsString,
  Matches,
  validateSync,
} from 'class-validator';
import {
  ATTACHMENTS,
  CONVEYANCES,
  HINTS,
  REQUIREMENTS,
  checkJsonLimits,
  isObject,
  publicError,
  type AttestationConveyance,
  type AuthenticatorAttachment,
  type ExtensionInputs,
  type Hint,
  type Requirement,
} from '../../../core/src/internal.js';
import type { Limits } from '../config/limits.js';
import { normalizeName } from '../users/accounts.js';

/** Optional text that every database can hold exactly: no control character, no lone surrogate. */
function IsText(): PropertyDecorator {
  const message = '$property must be text without control characters';
  const rules = [IsOptional(), IsString({ message }), Matches(/^[^\p{Cc}\p{Cs}]*$/u, { message })];
  return (target, name) => rules.forEach((rule) => rule(target, name));
}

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

class LabelBody {
  @IsText() label?: string;
}

class StateBody {
  @IsOptional() @IsBoolean() disabled?: boolean;
}

function toObject(body: unknown, limits: Limits): Record<string, unknown> {
  if (body == null || body === '') return {};
  checkJsonLimits(body, limits);
  if (!isObject(body)) throw publicError('malformed_request', 'The body must be a JSON object.');
  return body;
}

/** Copies the members that `target` declares, and validates them. The rest is ignored. */
function fill<Body extends object>(target: Body, source: Record<string, unknown>): Body {
  const given = Object.keys(target).filter((name) => source[name] != null && source[name] !== '');
  if (given.length === 0) return target;
  for (const name of given) Reflect.set(target, name, source[name]);
  const [fault] = validateSync(target, { stopAtFirstError: true });
  if (fault)
    throw publicError('malformed_request', `${Object.values(fault.constraints ?? {})[0]}.`);
  return target;
}

function checkLength(name: string, text: string | undefined, limit: number): void {
  if (text !== undefined && text.length > limit && [...text].length > limit) {
    throw publicError('malformed_request', `${name} may have at most ${limit} characters.`);
  }
}

export function parseOptionsBody(json: unknown, limits: Limits): OptionsBody {
  const source = toObject(json, limits);
  const { username, authenticatorSelection: nested } = source;
  const body = fill(new OptionsBody(), {
    ...(isObject(nested) && nested),
    ...source,
    username: typeof username === 'string' ? normalizeName(username) : username,
  });
  checkLength('username', body.username, limits.nameLength);
  checkLength('displayName', body.displayName, limits.nameLength);
  // Hints are kept with the ceremony, so repeats would let anyone fill its storage.
  body.hints &&= [...new Set(body.hints)];
  return body;
}

export function parseLabel(json: unknown, limits: Limits): string | null {
  const { label } = fill(new LabelBody(), toObject(json, limits));
  checkLength('label', label, limits.labelLength);
  return label ?? null;
}

/** A member that is left out stays as it is. An empty label removes the label. */
export function parseChangeBody(
  json: unknown,
  limits: Limits,
): { label?: string | null; disabled?: boolean } {
  const source = toObject(json, limits);
  const { disabled } = fill(new StateBody(), source);
  return { disabled, label: source.label === undefined ? undefined : parseLabel(source, limits) };
}

/** A form cannot nest, so it carries the assertion as JSON text in its `_assertion` field. */
export function assertionIn(body: unknown, limits: Limits): unknown {
  const text = isObject(body) ? body._assertion : undefined;
  if (typeof text !== 'string') return body;
  checkJsonLimits(text, limits);
  try {
    return JSON.parse(text);
  } catch {
    throw publicError('malformed_response', 'The assertion is not JSON.');
  }
}
