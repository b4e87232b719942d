import {
  PROTECTION_POLICIES,
  configurationError,
  flag,
  fromBase64,
  isObject,
  namedSet,
  object,
  oneOf,
  rule,
  shape,
  type Check,
  type ExtensionInputs,
} from '../../../core/src/internal.js';

type Prf = NonNullable<ExtensionInputs['prf']>;
type LargeBlob = NonNullable<ExtensionInputs['largeBlob']>;

/** Browsers read no other alphabet, and no padding. */
const binary = rule(
  'give the bytes as base64url text, without padding.',
  (value) => fromBase64(value)?.toString('base64url') === value,
);
const appId = rule(
  'give the https URL that U2F used, exactly as it was.',
  (value) => typeof value === 'string' && value.startsWith('https://') && URL.canParse(value),
);
const salts = shape<NonNullable<Prf['eval']>>({ first: binary, second: binary }, ['first']);

const largeBlobMembers = shape<LargeBlob>({
  support: oneOf(['required', 'preferred']),
  read: flag,
  write: binary,
});

const largeBlob: Check = (value, key, slots) => {
  largeBlobMembers(value, key, slots);
  if (isObject(value) && Object.values(value).filter((one) => one !== undefined).length > 1) {
    throw configurationError(key, 'give only one of support, read and write.');
  }
};

const KNOWN = new Map<string, Check>(
  Object.entries({
    appid: appId,
    appidExclude: appId,
    credProps: flag,
    prf: shape<Prf>({ eval: salts, evalByCredential: namedSet(salts) }),
    largeBlob,
    credentialProtectionPolicy: oneOf(PROTECTION_POLICIES),
    enforceCredentialProtectionPolicy: flag,
    credProtect: rule(
      'the input of this extension is named credentialProtectionPolicy.',
      () => false,
    ),
    minPinLength: flag,
    credBlob: binary,
    getCredBlob: flag,
    hmacCreateSecret: flag,
    uvm: flag,
  }),
);

/** Checks the inputs of the known extensions. Custom ones pass as they are. */
export const extensionInputs: Check = (value, key, slots) => {
  if (!isObject(value)) return object(value, key, slots);
  for (const [name, input] of Object.entries(value)) {
    if (input !== undefined) KNOWN.get(name)?.(input, `${key}.${name}`, slots);
  }
};
