// Finds a credential's ID in a table of the app's own design, where `id` or even `credential_id` is
// often the table's key.
import { fromExactBase64, isBareHex, isUuid, markedBytes, textIn, unwrapped } from './binary.js';
import { fold, invalid, isAbsent, type Columns, type Field } from './columns.js';

type Row = Record<string, unknown>;

/** A credential ID has at least 100 bits of entropy (section 4). */
const MIN_ID_BYTES = 13;
const ID_NAMES = /cred|webauthn|fido|authenticator|passkey|^(?:external|raw|key)id|^keyhandle$/;
/** Columns that hold something else, however much it looks like an ID. */
const OTHER_NAMES =
  /user|owner|account|tenant|^org|authenticatable|(?<!key)handle|pub|cose|guid|name|label|alias|attest|data|transport|type|secret|token|challenge|session|hash/;
/** A serial number, an ObjectId, a CUID or a ULID. */
const GENERATED_KEY = /^\d{1,20}$|^[a-z\d]{24,26}$|^[A-Z\d]{24,26}$/;
/** The random keys of Firestore, better-auth and their like, and a UUID without its dashes. */
const RANDOM_KEY = /^(?:[a-z\d]{20}|[a-z\d]{32})$/i;
const MEND = 'Give the credential\'s ID as "credentialID"';

const textOf = ({ value }: Field): string =>
  typeof value === 'string' ? unwrapped(value) : typeof value === 'number' ? `${value}` : '';

/** The bytes of a value that an authenticator may have made, read just well enough to compare. */
function asCandidate(field: Field): Buffer | null {
  const [marked, text] = [markedBytes(field.value), textOf(field)];
  if (!marked && (isUuid(text) || GENERATED_KEY.test(text))) return null;
  const bytes = marked ?? (isBareHex(text) ? Buffer.from(text, 'hex') : fromExactBase64(text));
  return bytes && bytes.length >= MIN_ID_BYTES ? bytes : null;
}

/** Whether a table may have made this value as well as an authenticator. */
function mayBeGenerated(field: Field, bytes: Buffer): boolean {
  if (RANDOM_KEY.test(textOf(field))) return true;
  if (bytes.length === 36) return isUuid(textIn(bytes) ?? '');
  // The bits of a UUID's variant (RFC 9562).
  return bytes.length === 16 && bytes.readUInt8(8) >> 6 === 2;
}

/** Refuses the row if a column with one of these names holds another possible ID. */
function checkRivals(row: Row, field: Field, own: Buffer | null, names: RegExp): void {
  for (const [name, value] of Object.entries(row)) {
    const folded = fold(name);
    if (name === field.name || !names.test(folded) || OTHER_NAMES.test(folded)) continue;
    const other = asCandidate({ name, value });
    if (other && !own?.equals(other)) {
      throw invalid(field, `and the field "${name}" could each be the credential's ID. ${MEND}`);
    }
  }
}

function ownKey(field: Field): Error {
  const form = isUuid(textOf(field)) ? 'a UUID' : 'a number, or short or regular text';
  return invalid(field, `is ${form}, like a table's own key and unlike a credential's ID. ${MEND}`);
}

function fromExternal(row: Row, column: Columns): Field | null {
  const external = column('externalId', 'rawId');
  const own = asCandidate(external);
  if (own && mayBeGenerated(external, own)) checkRivals(row, external, own, ID_NAMES);
  return own && external;
}

function fromNamed(row: Row, column: Columns, named: Field): Field {
  if (isAbsent(named)) return named;
  const own = asCandidate(named);
  if (own) {
    // That spelling is the libraries' own, and the mend for every doubt.
    const isSure = named.name === 'credentialID' || !mayBeGenerated(named, own);
    if (!isSure) checkRivals(row, named, own, ID_NAMES);
    return named;
  }
  const text = textOf(named);
  const isKey = GENERATED_KEY.test(text);
  const external = isKey || isUuid(text) ? fromExternal(row, column) : null;
  if (external) return external;
  if (isKey) throw ownKey(named);
  if (named.name !== 'credentialID') checkRivals(row, named, null, ID_NAMES);
  return named;
}

export function findId(row: Row, column: Columns): Field {
  const named = column('credentialID', 'credID');
  if (named.value !== undefined) return fromNamed(row, column, named);
  const id = column('id');
  const own = asCandidate(id);
  if (own) {
    checkRivals(row, id, own, mayBeGenerated(id, own) ? /./ : ID_NAMES);
    return id;
  }
  const external = fromExternal(row, column);
  if (external || id.value === undefined) return external ?? named;
  throw ownKey(id);
}
