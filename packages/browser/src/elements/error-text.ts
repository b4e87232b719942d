import { overrides, type WebauthnClientError } from '../client.js';
import { isStandard } from '../languages/source.js';
import type { Key, Texts } from './messages.js';

/** What the server says of a field that a user has filled in. */
const INPUT_FAULTS: [RegExp, Key][] = [
  [/^(\S+) is required/, 'input.missing'],
  [/^(\S+) may have at most (\d+) characters/, 'input.tooLong'],
  [/^(\S+) must be text/, 'input.notPlain'],
];

const FIELDS = new Map<string, Key>([
  ['username', 'username'],
  ['displayName', 'displayName'],
  ['label', 'label'],
  ['search', 'findUser'],
]);

/** The module adds details for developers to these, so an unusual message is not the app's. */
const DETAILED =
  /^(malformed_|too_many_|authenticator_(comp|not_cert)|response_too|nesting_|rate_|configuration_)/;

function inputFaultOf(texts: Texts, message: string): string | undefined {
  for (const [pattern, key] of INPUT_FAULTS) {
    const [, name, limit = ''] = pattern.exec(message) ?? [];
    if (!name) continue;
    const label = FIELDS.get(name);
    return texts.say(key, { field: label ? texts.say(label) : texts.labelOf(name), limit });
  }
  return undefined;
}

/** What to show for an error: the module's by its key, and words that the app has chosen as they are. */
export function errorText(texts: Texts, { code, message }: WebauthnClientError): string {
  const key = `error.${code}`;
  const isOurs = isStandard(message) || message === code || DETAILED.test(code);
  if (!isOurs) return overrides[key] ?? message;
  const fault = code === 'malformed_request' ? inputFaultOf(texts, message) : undefined;
  return overrides[key] ?? fault ?? texts.find(key) ?? message;
}
