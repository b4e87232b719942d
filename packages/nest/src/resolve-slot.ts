import type { ModuleRef } from '@nestjs/core';
import { configurationError, messageOf } from '../../core/src/internal.js';
import { isClass, isFactory, type Class, type FilledSlot } from '../../server/src/internal.js';

type Token = string | symbol | Class<unknown>;

function isToken(value: unknown): value is Token {
  return ['string', 'symbol', 'function'].includes(typeof value);
}

function isProvided(moduleRef: ModuleRef, token: Token): boolean {
  try {
    moduleRef.introspect(token);
    return true;
  } catch {
    return false;
  }
}

/** The app's own instance if a module provides the class, and otherwise a new one. */
async function instanceOf(moduleRef: ModuleRef, type: Class<unknown>): Promise<unknown> {
  if (isProvided(moduleRef, type)) return moduleRef.get<unknown>(type, { strict: false });
  return moduleRef.create<unknown>(type);
}

function dependency(moduleRef: ModuleRef, token: unknown): unknown {
  if (!isToken(token)) throw new Error('inject holds something that is not a token.');
  return moduleRef.get<unknown>(token, { strict: false });
}

/** Gets the object for a slot from Nest's injector. */
export async function resolveSlot(
  moduleRef: ModuleRef,
  { key, slot }: FilledSlot,
): Promise<unknown> {
  let dependencies: unknown[];
  try {
    if (isClass(slot)) return await instanceOf(moduleRef, slot);
    if (!isFactory(slot)) return slot;
    dependencies = (slot.inject ?? []).map((token) => dependency(moduleRef, token));
  } catch (cause) {
    const mend =
      "Nest could not provide it. It must be a singleton, and the modules that export its dependencies must be in WebauthnModule's imports.";
    throw configurationError(key, `${mend}\n${messageOf(cause)}`);
  }
  return slot.useFactory(...dependencies);
}
