import fc from 'fast-check';

/** CBOR that no JavaScript value stands for, in hex. */
const ODD_ITEMS =
  'f7 f0 f8ff f97e00 f97c00 fa7fc00000 fb3ff8000000000000 1bffffffffffffffff 3bffffffffffffffff ' +
  '1800 190001 5800 c100 c240 d81840 61ff 9fff bfff 5f40ff a201010102 a1a0a0 5affffffff 9affffffff';
/** Names that the code looks for, or that every object has. */
const NAMES = (
  'fmt attStmt authData alg sig x5c ver response pubArea certInfo none packed tpm id rawId type ' +
  'challenge origin crossOrigin topOrigin tokenBinding status present credProps rk prf results ' +
  'first enabled appid largeBlob blob credProtect hmac-secret minPinLength uvm credBlob username ' +
  'displayName label disabled token replaces mediation conditional hints extensions attestation ' +
  'userVerification residentKey required authenticatorSelection authenticatorAttachment ' +
  '_assertion __proto__ constructor toString valueOf toJSON length then'
).split(' ');

export const name = fc.constantFrom(...NAMES);
export const bytes = fc.uint8Array({ maxLength: 200, size: 'max' }).map((raw) => Buffer.from(raw));
const text = fc.oneof(
  name,
  fc.string({ unit: 'binary' }),
  fc.constantFrom('', '\0', '\ud800', ' ', 'x'.repeat(2000)),
);
const integer = fc.oneof(fc.integer({ min: -60, max: 8 }), fc.integer(), fc.constant(-257));

function head(major: number, argument: number) {
  if (argument < 24) return Buffer.of((major << 5) | argument);
  const size = argument < 2 ** 8 ? 0 : argument < 2 ** 16 ? 1 : 2;
  const written = Buffer.alloc(1 + 2 ** size, (major << 5) | (24 + size));
  written.writeUIntBE(argument, 1, 2 ** size);
  return written;
}

/** Unlike a proper encoder, it takes any key, and `{ hex }` as an item that is already written. */
export function toCbor(value): Buffer {
  if (value === null) return Buffer.of(0xf6);
  if (typeof value === 'boolean') return Buffer.of(value ? 0xf5 : 0xf4);
  if (typeof value === 'number') return value < 0 ? head(1, -1 - value) : head(0, value);
  if (value.hex) return Buffer.from(value.hex, 'hex');
  if (Array.isArray(value)) return Buffer.concat([head(4, value.length), ...value.map(toCbor)]);
  if (value instanceof Map) {
    return Buffer.concat([head(5, value.size), ...[...value].flat().map(toCbor)]);
  }
  const content = Buffer.from(value);
  return Buffer.concat([head(typeof value === 'string' ? 3 : 2, content.length), content]);
}

const cborLeaf = fc.oneof(
  integer,
  text,
  bytes,
  fc.constantFrom(true, false, null),
  fc.constantFrom(...ODD_ITEMS.split(' ').map((hex) => ({ hex }))),
);
const jsonLeaf = fc.oneof(
  text,
  integer,
  fc.double(),
  fc.constantFrom(true, false, null),
  bytes.map((raw) => raw.toString('base64url')),
);

function tree(leaf, key, toMap, depth = 3) {
  const item = depth === 1 ? leaf : tree(leaf, key, toMap, depth - 1).value;
  const map = fc.array(fc.tuple(key, item), { maxLength: 4 }).map(toMap);
  const value = fc.oneof({ arbitrary: leaf, weight: 3 }, fc.array(item, { maxLength: 3 }), map);
  return { value, map };
}

export const { value: cbor, map: cborMap } = tree(
  cborLeaf,
  fc.oneof(name, cborLeaf),
  (entries) => new Map(entries),
);
export const { value: json, map: jsonObject } = tree(jsonLeaf, name, Object.fromEntries);

/** A place among choices whose number is not yet known. `fc.nat` would favour the first ones. */
export const place = fc.noBias(fc.nat());
export const pick = (list, at: number) => list[at % list.length];

export const edit = fc.record({
  kind: fc.constantFrom('flip', 'flip', 'mask', 'mask', 'insert', 'remove', 'cut', 'append'),
  at: place,
  byte: fc.integer({ min: 1, max: 255 }),
});

/** The result always differs from the original. */
export function edited(original: Uint8Array, { kind, at, byte }) {
  const index = at % original.length;
  const [before, rest] = [original.subarray(0, index), original.subarray(index + 1)];
  const old = original[index];
  const parts = {
    flip: () => [before, Buffer.of(old ^ (1 << (byte % 8))), rest],
    mask: () => [before, Buffer.of(old ^ byte), rest],
    insert: () => [before, Buffer.of(byte, old), rest],
    remove: () => [before, rest],
    cut: () => [before],
    append: () => [original, Buffer.of(byte)],
  };
  return Buffer.concat(parts[kind]());
}

/** What may stand in the place of a binary field: noise, CBOR, JSON, or the field with edits. */
export const damage = fc.oneof(
  fc.record({ raw: bytes }),
  fc.record({ raw: cbor.map(toCbor) }),
  fc.record({ raw: json.map((value) => Buffer.from(JSON.stringify(value))) }),
  { weight: 5, arbitrary: fc.record({ edits: fc.array(edit, { minLength: 1, maxLength: 3 }) }) },
);

export function damaged(original: Uint8Array, { raw, edits }): Buffer {
  return raw ?? edits.reduce((now, next) => (now.length ? edited(now, next) : now), original);
}

/** Sets one member of a credential's JSON, or of its `response`. `undefined` removes it. */
export function withMember(credential, at: number, value) {
  const { response } = credential;
  const key = pick([...Object.keys(credential), 'label', 'token', ...Object.keys(response)], at);
  return key in response
    ? { ...credential, response: { ...response, [key]: value } }
    : { ...credential, [key]: value };
}
