import {
  browserSupportsWebAuthn,
  browserSupportsWebAuthnAutofill,
  platformAuthenticatorIsAvailable,
} from '@simplewebauthn/browser';

/** What this browser can do. */
export interface Capabilities {
  /** Whether passkeys work on this page at all. */
  passkeys: boolean;
  /** Whether a username field can offer them. */
  autofill: boolean;
  /** Whether one can be created without a prompt. */
  conditionalCreate: boolean;
  /** Whether the device has an authenticator of its own. */
  platformAuthenticator: boolean;
}

/** Whether passkeys work on this page. It is false during server rendering. */
export function isSupported(): boolean {
  return browserSupportsWebAuthn();
}

async function holds(ask: () => Promise<unknown>): Promise<boolean> {
  try {
    if (!isSupported()) return false;
    // An extension's stand-in may never answer.
    const patience = new Promise((resolve) => setTimeout(resolve, 5000));
    return (await Promise.race([ask(), patience])) === true;
  } catch {
    return false;
  }
}

/** Asks the browser what it can do. It never fails: what cannot be asked is false. */
export async function getCapabilities(): Promise<Capabilities> {
  const [autofill, conditionalCreate, platformAuthenticator] = await Promise.all([
    holds(browserSupportsWebAuthnAutofill),
    holds(async () => (await PublicKeyCredential.getClientCapabilities()).conditionalCreate),
    holds(platformAuthenticatorIsAvailable),
  ]);
  return { passkeys: isSupported(), autofill, conditionalCreate, platformAuthenticator };
}

/** Whether `login({ immediate: true })` can work in this browser. */
export function hasImmediateLogin(): Promise<boolean> {
  return holds(async () => (await PublicKeyCredential.getClientCapabilities()).immediateGet);
}

/** What this platform calls its authenticator, such as "Windows Hello"; `null` if it has no name. */
export function platformAuthenticatorName(): string | null {
  if (typeof navigator === 'undefined') return null;
  const { userAgent, maxTouchPoints } = navigator;
  const isMac = userAgent.includes('Macintosh');
  // An iPad says that it is a Mac.
  if (/iPhone|iPad/.test(userAgent) || (isMac && maxTouchPoints > 1)) return 'Face ID or Touch ID';
  if (isMac) return 'Touch ID';
  if (userAgent.includes('Windows')) return 'Windows Hello';
  return userAgent.includes('Android') ? 'Android screen lock' : null;
}
