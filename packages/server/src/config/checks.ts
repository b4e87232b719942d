import { configurationError, isList, isObject } from '../../../core/src/internal.js';
import { isClass, type FilledSlot } from './slots.js';

/** Checks the value at `key`, and adds the slots that it meets to `slots`. */
export type Check = (value: unknown, key: string, slots: FilledSlot[]) => void;

/** One check for each member of `Options`, so that the compiler finds a forgotten one. */
export type Members<Options> = { [Name in keyof Options]-?: Check };

export function rule(mend: string, holds: (value: unknown) => boolean): Check {
  return (value, key) => {
    if (!holds(value)) throw configurationError(key, mend);
  };
}

export const text = rule('give some text.', (value) => typeof value === 'string' && value !== '');
export const flag = rule('give true or false.', (value) => typeof value === 'boolean');
export const object = rule('give an object.', isObject);
export const callback = rule('give a function.', (value) => typeof value === 'function');

export function matching(pattern: RegExp, mend: string): Check {
  return rule(mend, (value) => typeof value === 'string' && pattern.test(value));
}

export function integer(min: number, max = 2 ** 31 - 1): Check {
  return rule(
    `give a whole number from ${min} to ${max}.`,
    (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  );
}

export function oneOf(choices: readonly unknown[]): Check {
  const mend = `use one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}.`;
  return rule(mend, (value) => choices.includes(value));
}

/** Uses `first` for the values that `applies` picks, and `second` for the rest. */
export function either(applies: (value: unknown) => boolean, first: Check, second: Check): Check {
  return (value, key, slots) => (applies(value) ? first : second)(value, key, slots);
}

export function orFalse(check: Check): Check {
  return either((value) => value === false, flag, check);
}

export function listOf(item: Check, { mayBeEmpty = true } = {}): Check {
  return (value, key, slots) => {
    if (!isList(value)) throw configurationError(key, 'give a list.');
    if (!mayBeEmpty && value.length === 0) throw configurationError(key, 'list at least one.');
    for (const [index, entry] of value.entries()) item(entry, `${key}[${index}]`, slots);
  };
}

export function namedSet(item: Check): Check {
  return (value, key, slots) => {
    if (!isObject(value))
      throw configurationError(key, 'give an object, with a key for each name.');
    for (const [name, entry] of Object.entries(value)) item(entry, `${key}.${name}`, slots);
  };
}

export function shape<Options>(
  members: Members<Options>,
  required: readonly (keyof Options & string)[] = [],
): Check {
  const checks = new Map<string, Check>(Object.entries(members));
  return (value, key, slots) => {
    if (!isObject(value)) throw configurationError(key || 'options', 'give an object.');
    const keyOf = (name: string): string => (key ? `${key}.${name}` : name);
    for (const [name, member] of Object.entries(value)) {
      const check = checks.get(name);
      if (!check) {
        const mend = `there is no such option. The options here are ${[...checks.keys()].join(', ')}.`;
        throw configurationError(keyOf(name), mend);
      }
      if (member !== undefined) check(member, keyOf(name), slots);
    }
    const missing = required.find((name) => value[name] === undefined);
    if (missing) throw configurationError(keyOf(missing), 'it is required.');
  };
}

export function slot(...methods: string[]): Check {
  return (value, key, slots) => {
    if (!isClass(value) && !isObject(value)) {
      const mend = `give a class or an object with ${methods[0]}(), or { inject, useFactory }.`;
      throw configurationError(key, mend);
    }
    slots.push({ key, slot: value, methods });
  };
}
