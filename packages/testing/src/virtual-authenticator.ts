import { isList, isObject } from '../../core/src/internal.js';

interface DevToolsSession {
  send(method: string, parameters?: object): Promise<unknown>;
}

/** What is used of a Playwright page in Chromium. */
export interface ChromiumPage<Page> {
  context(): { newCDPSession(page: Page): Promise<DevToolsSession> };
}

/** A credential as Chromium gives it. Binary values are in standard base64. */
export interface VirtualCredential {
  credentialId: string;
  isResidentCredential: boolean;
  privateKey: string;
  signCount: number;
  rpId?: string;
  userHandle?: string;
  userName?: string;
  userDisplayName?: string;
}

/** A device, in the DevTools protocol's terms. Default: a built-in one that verifies its user. */
export interface VirtualDevice {
  /** `usb` makes it a security key. Default: `internal`, or `usb` with the protocol `u2f`. */
  transport?: 'internal' | 'usb' | 'nfc' | 'ble';
  protocol?: 'ctap2' | 'u2f';
  hasResidentKey?: boolean;
  hasUserVerification?: boolean;
  /** What it holds from the start. */
  credentials?: VirtualCredential[];
  /** Any other member of `VirtualAuthenticatorOptions`, such as `hasPrf`. */
  [option: string]: unknown;
}

function isCredential(value: unknown): value is VirtualCredential {
  return isObject(value) && typeof value.credentialId === 'string';
}

/**
 * Answers the passkey prompts of one page, with one device at a time.
 *
 * @example
 * const authenticator = await VirtualAuthenticator.attach(page);
 */
export class VirtualAuthenticator {
  #authenticatorId = '';
  #device: VirtualDevice = {};

  private constructor(private readonly session: DevToolsSession) {}

  /** Gives the page a device that approves every prompt, autofill included. */
  static async attach<Page extends ChromiumPage<Page>>(
    page: Page,
    device: VirtualDevice = {},
  ): Promise<VirtualAuthenticator> {
    const session = await page.context().newCDPSession(page);
    await session.send('WebAuthn.enable');
    const authenticator = new VirtualAuthenticator(session);
    await authenticator.#plugIn(device);
    return authenticator;
  }

  /** Approves the prompts that follow. */
  approve(): Promise<void> {
    return this.#behave({ isPresent: true, isUserVerified: true });
  }

  /** Ends the prompts that follow as "Cancel" does. The device must have user verification. */
  cancel(): Promise<void> {
    return this.#behave({ isPresent: true, isUserVerified: false });
  }

  /** Leaves the prompts that follow open, as a user does who ignores autofill's offer. */
  ignore(): Promise<void> {
    return this.#behave({ isPresent: false, isUserVerified: true });
  }

  /** What the device holds now. */
  async credentials(): Promise<VirtualCredential[]> {
    const reply = await this.#send('getCredentials');
    return isObject(reply) && isList(reply.credentials)
      ? reply.credentials.filter(isCredential)
      : [];
  }

  /** Swaps the device for one that approves. Returns the old one, to switch back to. */
  async switchDevice(device: VirtualDevice = {}): Promise<VirtualDevice> {
    const old = { ...this.#device, credentials: await this.credentials() };
    await this.#send('removeVirtualAuthenticator');
    await this.#plugIn(device);
    return old;
  }

  async #plugIn({ credentials = [], ...device }: VirtualDevice): Promise<void> {
    const isModern = device.protocol !== 'u2f';
    const options = {
      protocol: 'ctap2',
      transport: isModern ? 'internal' : 'usb',
      hasResidentKey: isModern,
      hasUserVerification: isModern,
      isUserVerified: isModern,
      ...device,
    };
    const reply = await this.session.send('WebAuthn.addVirtualAuthenticator', { options });
    this.#authenticatorId = isObject(reply) ? String(reply.authenticatorId) : '';
    this.#device = device;
    for (const credential of credentials) await this.#send('addCredential', { credential });
  }

  async #behave({
    isPresent,
    isUserVerified,
  }: Record<'isPresent' | 'isUserVerified', boolean>): Promise<void> {
    await this.#send('setUserVerified', { isUserVerified });
    await this.#send('setAutomaticPresenceSimulation', { enabled: isPresent });
  }

  #send(command: string, parameters: object = {}): Promise<unknown> {
    const authenticatorId = this.#authenticatorId;
    return this.session.send(`WebAuthn.${command}`, { authenticatorId, ...parameters });
  }
}
