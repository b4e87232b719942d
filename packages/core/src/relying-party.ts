import {
  verifyAuthentication,
  type AuthenticationExpectations,
  type AuthenticationResult,
} from './authentication.js';
import { callerInput, checkProfilePolicy } from './caller-input.js';
import type { AssertableRecord } from './credential-record.js';
import {
  buildCreationOptions,
  buildRequestOptions,
  type StartAuthentication,
  type StartRegistration,
} from './options/build.js';
import type { CreationOptions, RequestOptions } from './options/types.js';
import { toParty, type Party, type RelyingPartyOptions } from './party.js';
import {
  verifyRegistration,
  type RegistrationExpectations,
  type RegistrationResult,
} from './registration.js';
import { parseAssertion, parseAttestation, parseEnvelope } from './response/credential-json.js';

/** The input of {@link RelyingParty.finishRegistration}. */
export interface FinishRegistration extends RegistrationExpectations {
  /** The credential's JSON, as the browser sent it. */
  response: unknown;
}

/** The input of {@link RelyingParty.finishAuthentication}. */
export interface FinishAuthentication<
  Stored extends AssertableRecord,
> extends AuthenticationExpectations<Stored> {
  /** The assertion's JSON, as the browser sent it. */
  response: unknown;
}

/**
 * Both WebAuthn ceremonies, with no state. The caller keeps the options between `start` and
 * `finish`, uses them once, and stores the records. A refusal is a `WebauthnError`.
 *
 * @example
 * const rp = new RelyingParty({ id: 'example.com', name: 'Example', origins: [origin] });
 * const options = await rp.startAuthentication();
 * const result = await rp.finishAuthentication({ options, response, credential });
 */
export class RelyingParty {
  readonly #party: Party;

  constructor(options: RelyingPartyOptions) {
    callerInput.options(options, '');
    this.#party = toParty(options);
  }

  /** Makes the options for `navigator.credentials.create()`. */
  async startRegistration(input: StartRegistration): Promise<CreationOptions> {
    callerInput.startRegistration(input, '');
    checkProfilePolicy(this.#party, 'profile.attestationPolicy', input.profile?.attestationPolicy);
    return buildCreationOptions(this.#party, input);
  }

  /** Verifies a new credential, and returns its record. */
  async finishRegistration(input: FinishRegistration): Promise<RegistrationResult> {
    callerInput.finishRegistration(input, '');
    checkProfilePolicy(this.#party, 'attestationPolicy', input.attestationPolicy);
    const response = parseAttestation(parseEnvelope(input.response, this.#party.limits));
    return verifyRegistration(this.#party, response, input);
  }

  /** Makes the options for `navigator.credentials.get()`. */
  async startAuthentication(input: StartAuthentication = {}): Promise<RequestOptions> {
    callerInput.startAuthentication(input, '');
    return buildRequestOptions(this.#party, input);
  }

  /** Verifies an assertion, and returns the updated record. */
  async finishAuthentication<Stored extends AssertableRecord>(
    input: FinishAuthentication<Stored>,
  ): Promise<AuthenticationResult<Stored>> {
    callerInput.finishAuthentication(input, '');
    const response = parseAssertion(parseEnvelope(input.response, this.#party.limits));
    return verifyAuthentication(this.#party, response, input);
  }
}
