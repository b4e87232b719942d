import { describe, it } from '@jest/globals';
import fc from 'fast-check';
import { edit, edited, pick, place } from './inputs.js';
import { TIMEOUT, tryAll } from './runs.js';
import {
  ALGORITHMS,
  FORMATS,
  ID_START,
  KEY_START,
  assertion,
  decode,
  registration,
  withField,
} from './samples.js';

// A target makes a response in which one edit has touched signed or checked bytes.

const field = (genuine, name) => (change) =>
  withField(genuine, name, edited(decode(genuine.response[name]), change));

const outerId = (genuine) => (change) => {
  const id = edited(decode(genuine.id), change).toString('base64url');
  return { ...genuine, id, rawId: id };
};

const clientMember = (genuine, name, encoding) => (change) => {
  const data = JSON.parse(decode(genuine.response.clientDataJSON).toString());
  data[name] = edited(Buffer.from(data[name], encoding), change).toString(encoding);
  return withField(genuine, 'clientDataJSON', Buffer.from(JSON.stringify(data)));
};

function within(bytes, start, end, change) {
  const middle = edited(bytes.subarray(start, end), change);
  return Buffer.concat([bytes.subarray(0, start), middle, bytes.subarray(end)]);
}

/** What its issuer signed of a certificate: the first element inside the outer sequence. */
function signedPartOf(certificate): [number, number] {
  const lengthBytes = certificate[5] & 0x7f;
  return [4, 6 + lengthBytes + certificate.readUIntBE(6, lengthBytes)];
}

function targetsOf(format, { genuine, authData, statement, rebuild }) {
  const data = (start, end) => (change) =>
    rebuild({ authData: within(authData, start, end, change) });
  const member = (name, end) => (change) =>
    rebuild({}, { [name]: within(statement[name], 0, end ?? statement[name].length, change) });
  const [leaf] = statement.x5c ?? [];
  const certificate = (change) =>
    rebuild({}, { x5c: [within(leaf, ...signedPartOf(leaf), change)] });

  const checked = [
    outerId(genuine),
    data(0, 32),
    data(ID_START, KEY_START),
    clientMember(genuine, 'challenge', 'base64url'),
    clientMember(genuine, 'origin', 'latin1'),
    clientMember(genuine, 'type', 'latin1'),
  ];
  if (format === 'none') return checked;
  return [
    ...checked,
    field(genuine, 'clientDataJSON'),
    // U2F signs neither the flags, the counter nor the AAGUID.
    data(format === 'fido-u2f' ? ID_START : 0, authData.length),
    ...['sig', 'pubArea', 'certInfo'].filter((name) => statement[name]).map((name) => member(name)),
    ...(statement.response ? [member('response', statement.response.lastIndexOf('.'))] : []),
    ...(leaf ? [certificate] : []),
  ];
}

const expectRefusals = (runs, targets, judge) =>
  tryAll(runs, fc.tuple(place, edit), async ([at, change]) => {
    const response = pick(targets, at)(change);
    const verdict = await judge(response);
    if (verdict === 'accepted') throw new Error(`Accepted: ${JSON.stringify(response)}`);
    return verdict;
  });

describe('a change to signed or checked bytes', () => {
  it.each(FORMATS)(
    'is refused in a registration with %s attestation',
    async (format) => {
      const sample = await registration(format);
      await expectRefusals(300, targetsOf(format, sample), sample.judge);
    },
    TIMEOUT,
  );

  it.each(ALGORITHMS)(
    'is refused in an %s assertion',
    async (algorithm) => {
      const { genuine, judge } = await assertion(algorithm);
      const fields = Object.keys(genuine.response).map((name) => field(genuine, name));
      await expectRefusals(500, [outerId(genuine), ...fields], judge);
    },
    TIMEOUT,
  );
});
