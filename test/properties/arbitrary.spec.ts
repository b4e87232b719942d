import { describe, it } from '@jest/globals';
import { isoCBOR } from '@simplewebauthn/server/helpers';
import fc from 'fast-check';
import { signAgain } from '../support/answers.js';
import {
  cbor,
  cborMap,
  damage,
  damaged,
  json,
  jsonObject,
  pick,
  place,
  toCbor,
  withMember,
} from './inputs.js';
import { TIMEOUT, tryAll } from './runs.js';
import {
  ALGORITHMS,
  FORMATS,
  KEY_START,
  assertion,
  decode,
  registration,
  withField,
} from './samples.js';

// `judge` throws at anything but a result or a WebauthnError. A result is in order here, because
// some of these inputs land in members that nothing reads.

const orAbsent = (values) => fc.option(values, { nil: undefined });
const holds = (title, body) => it(title, body, TIMEOUT);
const CEREMONIES = [
  ['a registration', () => registration('none'), ['attestationObject']],
  ['an assertion', () => assertion('ES256'), ['authenticatorData', 'signature', 'userHandle']],
] as const;

function withExtensions(authData, outputs) {
  const extended = Buffer.concat([authData, toCbor(outputs)]);
  extended[32] |= 0x80;
  return extended;
}

describe.each(CEREMONIES)('%s ends in a result or a coded refusal', (_, make, fields) => {
  holds('with any JSON in its place', async () => {
    const { judge } = await make();
    await tryAll(300, json, judge);
  });

  holds('with any JSON as any member', async () => {
    const { genuine, judge } = await make();
    await tryAll(1000, fc.tuple(place, orAbsent(json)), ([at, value]) =>
      judge(withMember(genuine, at, value)),
    );
  });

  holds('with any bytes in any binary field', async () => {
    const { genuine, judge } = await make();
    await tryAll(1500, fc.tuple(place, damage), ([at, change]) => {
      const name = pick(['clientDataJSON', ...fields], at);
      return judge(withField(genuine, name, damaged(decode(genuine.response[name]), change)));
    });
  });

  holds('with any client data and client extension outputs, properly signed', async () => {
    const { genuine, judge, privateKey } = await make();
    const usual = JSON.parse(decode(genuine.response.clientDataJSON).toString());
    await tryAll(500, fc.tuple(jsonObject, jsonObject), ([members, clientExtensionResults]) => {
      const data = Buffer.from(JSON.stringify({ ...usual, ...members }));
      const response = withField({ ...genuine, clientExtensionResults }, 'clientDataJSON', data);
      if (privateKey) signAgain(response, privateKey);
      return judge(response);
    });
  });

  holds('with any CBOR as authenticator extension outputs, properly signed', async () => {
    const { genuine, judge, privateKey, rebuild, authData } = await make();
    await tryAll(500, fc.oneof(cborMap, cborMap, cbor), (outputs) => {
      if (rebuild) return judge(rebuild({ authData: withExtensions(authData, outputs) }));
      const data = withExtensions(decode(genuine.response.authenticatorData), outputs);
      const response = withField(genuine, 'authenticatorData', data);
      signAgain(response, privateKey);
      return judge(response);
    });
  });
});

describe.each(FORMATS)('%s attestation ends in a result or a coded refusal', (format) => {
  holds('with any CBOR as any member', async () => {
    const { statement, rebuild, judge } = await registration(format);
    const outer = ['fmt', 'attStmt', 'authData'];
    const names = [...outer, 'x5c', ...Object.keys(statement)];
    await tryAll(200, fc.tuple(place, orAbsent(cbor)), ([at, value]) => {
      const name = pick(names, at);
      const member = { [name]: value };
      return judge(outer.includes(name) ? rebuild(member) : rebuild({}, member));
    });
  });

  holds('with any bytes in any binary member', async () => {
    const { statement, authData, rebuild, judge } = await registration(format);
    const members = Object.entries({ authData, ...statement }).filter(
      ([, value]) => typeof value === 'object',
    );
    await tryAll(300, fc.tuple(place, damage), ([at, change]) => {
      const [name, value] = pick(members, at);
      if (name === 'authData') return judge(rebuild({ authData: damaged(value, change) }));
      const bytes = name === 'x5c' ? [damaged(value[0], change)] : damaged(value, change);
      return judge(rebuild({}, { [name]: bytes }));
    });
  });
});

describe.each(ALGORITHMS)('a new %s key ends in a result or a coded refusal', (algorithm) => {
  holds('with any CBOR or bytes as any parameter', async () => {
    const { authData, rebuild, judge } = await registration('none', algorithm);
    const usual = isoCBOR.decodeFirst<Map<number, Uint8Array>>(
      new Uint8Array(authData.subarray(KEY_START)),
    );
    const inputs = fc.tuple(place, fc.boolean(), orAbsent(cbor), damage);
    await tryAll(300, inputs, ([at, isEdit, value, change]) => {
      const key = new Map<number, unknown>(usual);
      const label = pick([...usual.keys()], at);
      const old = usual.get(label);
      if (isEdit && typeof old === 'object') key.set(label, damaged(old, change));
      else if (value === undefined) key.delete(label);
      else key.set(label, value);
      const data = Buffer.concat([authData.subarray(0, KEY_START), toCbor(key)]);
      return judge(rebuild({ authData: data }));
    });
  });
});
