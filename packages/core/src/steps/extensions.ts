import { WebauthnError, messageOf, quote } from '../errors.js';
import type { ExtensionInputs } from '../extensions/inputs.js';
import type { ExtensionOutputs } from '../extensions/outputs.js';

/** What was asked of the extensions, and what they answered. */
export interface ExtensionReading {
  ceremony: 'registration' | 'authentication';
  inputs: ExtensionInputs;
  outputs: ExtensionOutputs;
}

/** Judges extension outputs. It is asked only once the signature or statement holds. */
export interface ExtensionOutputChecker {
  /** Returns `false`, or throws, to refuse the ceremony. */
  checkExtensions(reading: ExtensionReading): boolean | void | Promise<boolean | void>;
}

/** How a relying party treats extension outputs. */
export interface ExtensionOptions {
  /** All must pass. Default: none. */
  extensionOutputCheckers?: readonly ExtensionOutputChecker[];
  /** Refuses outputs that were not asked for. Browsers do add some of their own. Default: false. */
  refuseUnrequestedExtensions?: boolean;
}

/** The inputs that ask for an output of another name. */
const ASKED_BY = new Map([
  ['credProtect', ['credentialProtectionPolicy']],
  ['credBlob', ['getCredBlob']],
  ['hmac-secret', ['hmacCreateSecret', 'hmacGetSecret', 'prf']],
  ['hmac-secret-mc', ['prf']],
]);

function checkRequested({ inputs, outputs: { raw } }: ExtensionReading): void {
  const isAsked = (name: string): boolean => Object.hasOwn(inputs, name) && !!inputs[name];
  for (const name of [...Object.keys(raw.client), ...raw.authenticator.keys()].map(String)) {
    if (!isAsked(name) && !ASKED_BY.get(name)?.some(isAsked)) {
      throw new WebauthnError('extension_refused', `Output ${quote(name)} was not asked for.`);
    }
  }
}

export async function checkExtensions(
  reading: ExtensionReading,
  { extensionOutputCheckers = [], refuseUnrequestedExtensions }: ExtensionOptions,
): Promise<void> {
  if (refuseUnrequestedExtensions) checkRequested(reading);
  for (const checker of extensionOutputCheckers) {
    let verdict: boolean | void;
    try {
      verdict = await checker.checkExtensions(reading);
    } catch (cause) {
      if (cause instanceof WebauthnError) throw cause;
      const message = `An extension checker threw ${quote(messageOf(cause))}.`;
      throw new WebauthnError('extension_refused', message, { cause });
    }
    if (verdict === false) throw new WebauthnError('extension_refused');
  }
}
