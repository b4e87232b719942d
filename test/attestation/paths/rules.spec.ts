import { describe, expect, it } from '@jest/globals';
import { packedBy } from '../../support/certificates.js';
import { MODEL, enrol, entryFor, metadataOf } from '../enrol.js';
import { keyDescription, u2fBy } from './attesters.js';
import * as x from './forge.js';

const { altNames, constraints, directory, dns, email, extension, hex, ip, uri } = x;
const rsa = x.newKey('rsa');
const unknown = { more: [extension('1.2.3.4', hex('0500'), true)] };
const untrusted = (why) => ({
  code: 'attestation_untrusted',
  message: expect.stringContaining(why),
});

function register(changes, anchor = 'root') {
  const made = x.hierarchy(changes);
  const attestation = packedBy(made.leaf, made.middle);
  return enrol({ roots: [made[anchor].der], requireTrusted: true }, { attestation });
}

describe('name constraints', () => {
  const other = directory('C=US/O=Other');

  it.each([false, true])('bind a sub-CA, also a pinned one (critical: %s)', async (critical) => {
    const within = (base) => ({ middle: { more: [constraints({ permit: [base], critical })] } });
    for (const anchor of ['root', 'middle']) {
      expect(await register(within(directory('C=us/O= MAKER')), anchor)).toMatchObject({
        trusted: true,
      });
      expect(await register(within(other), anchor)).toMatchObject(untrusted('name not permitted'));
    }
  });

  it("of a root bind the sub-CA's own name", async () => {
    const root = { more: [constraints({ exclude: [other] })] };
    const middle = { subject: 'C=US/O=Other/CN=CA' };
    expect(await register({ root, middle })).toMatchObject(untrusted('name not permitted'));
  });

  const under = (subtrees, leaf) => register({ middle: { more: [constraints(subtrees)] }, leaf });

  it.each([
    ['a domain', dns('maker.test'), dns('a.MAKER.test'), dns('notmaker.test')],
    ['subdomains', dns('.maker.test'), dns('a.maker.test'), dns('maker.test')],
    ['a mail host', email('maker.test'), email('a@maker.test'), email('a@b.maker.test')],
    ['a mailbox', email('a@maker.test'), email('a@MAKER.test'), email('A@maker.test')],
    [
      'a URI',
      uri('.maker.test'),
      uri('https://a.maker.test:1/b'),
      uri('https://a.test/.maker.test'),
    ],
    ['a network', ip('0a000000ff000000'), ip('0a010203'), ip('0b010203')],
    [
      'an IPv6 network',
      ip('fd'.padEnd(32, '0') + 'ff'.padEnd(32, '0')),
      ip('fd'.padEnd(32, '1')),
      ip('0a010203'),
    ],
  ])('permit and exclude %s', async (_, base, inside, outside) => {
    const verdicts = [];
    for (const subtrees of [{ permit: [base] }, { exclude: [base] }]) {
      for (const one of [inside, outside]) {
        verdicts.push((await under(subtrees, { more: [altNames(one)] })).trusted === true);
      }
    }
    expect(verdicts).toEqual([true, false, false, true]);
  });

  it.each([
    ['a host', dns('maker.test'), `${x.LEAF}/CN=other.test`],
    ['a mailbox', email('maker.test'), `${x.LEAF}/E=a@other.test`],
  ])('reach %s in the subject', async (_, base, subject) => {
    expect(await under({ permit: [base] }, {})).toMatchObject({ trusted: true });
    expect(await under({ permit: [base] }, { subject })).toMatchObject(untrusted('not permitted'));
  });

  const many = (make) => Array.from({ length: 70 }, (_, index) => make(index));
  it.each([
    ['a wildcard over it', [dns('a.maker.test')], [dns('*.maker.test')]],
    ['a trailing dot', [dns('maker.test')], [dns('maker.test.')]],
    ['a user in a URI', [uri('maker.test')], [uri('https://a@maker.test')]],
    ['another case beyond ASCII', [directory('O=É')], [directory('O=é')]],
    ['a form that has no rules', [x.registered('1.2.3')], [x.registered('1.2.4')]],
    [
      'a mailbox in UTF-8',
      [email('maker.test')],
      [x.otherName('1.3.6.1.5.5.7.8.9', 'é@maker.test')],
    ],
    ['a mask with gaps', [ip('0a000001ff0000ff')], [ip('0a050501')]],
    ['thousands of comparisons', many((n) => dns(`a${n}.test`)), many((n) => dns(`b${n}.test`))],
  ])('do not let an excluded name slip by with %s', async (_, exclude, names) => {
    const verdict = await under({ exclude }, { more: [altNames(...names)] });
    expect(verdict).toMatchObject(untrusted('name cannot be judged'));
  });
});

describe('a path', () => {
  const policy = extension('2.5.29.36', x.sequence(hex('800100')));
  const mail = { more: [x.purposes(x.PURPOSE.mail)] };
  const twice = [altNames(dns('a.test')), altNames(dns('b.test'))];

  it.each([
    ['on its leaf', 'unknown critical extension', { leaf: unknown }],
    ['on its root', 'unknown critical extension', { root: unknown }],
    ['on a pinned sub-CA', 'unknown critical extension', { middle: unknown }, 'middle'],
    ['on a pinned leaf', 'unknown critical extension', { leaf: unknown }, 'leaf'],
    ['that requires a policy', 'unsupported constraint', { middle: { more: [policy] } }],
    ['on its leaf', 'key may not sign', { leaf: { more: [x.usage(x.USAGE.encipher)] } }],
    ['on its leaf', 'other purpose', { leaf: mail }],
    ['on its sub-CA', 'other purpose', { middle: mail }],
    ["as an Android app's key", 'other purpose', { leaf: { more: [keyDescription('')] } }],
    ['by MD5', 'weak signature', { root: { key: rsa }, middle: { hash: 'md5' } }],
    ['that repeats an extension', 'malformed certificate', { leaf: { more: twice } }, 'leaf'],
  ])('is refused %s for the reason "%s"', async (...[, why, changes, anchor]) => {
    expect(await register(changes, anchor)).toMatchObject(untrusted(why));
  });

  const plain = extension('1.2.3', hex('0500'));
  const trusting = (name) => new RegExp(`If you trust the CA "[^"]*CN=${name}", list the cert`);
  it.each([
    ['an unknown extension', { leaf: unknown }, /understoodExtensions.*list the CA below it/],
    ['a CA for mail', { middle: mail }, trusting('CA')],
    ['a root for mail', { root: mail }, trusting('Root')],
    ['a CA that requires a policy', { middle: { more: [policy] } }, trusting('CA')],
    ['a CA that repeats an extension', { middle: { more: [plain, plain] } }, trusting('CA')],
    ['a root that uses MD5', { root: { key: rsa }, middle: { hash: 'md5' } }, trusting('Root')],
    ['a CA that uses MD5', { middle: { key: rsa }, leaf: { hash: 'md5' } }, trusting('CA')],
    ["a CA with its issuer's name", { middle: { subject: 'CN=Root' } }, trusting('Root')],
    ['a leaf for mail', { leaf: mail }, /\(other purpose\)\.$/],
  ])('is refused with its mend, if there is one, for %s', async (_, changes, mend) => {
    expect((await register(changes)).message).toMatch(mend);
  });

  it.each([
    [
      'an unknown extension that is not critical',
      { leaf: { more: [extension('1.2.3', hex('0500'))] } },
    ],
    ['any purpose', { leaf: { more: [x.purposes(x.PURPOSE.any)] } }],
    ['SHA-1, as on early security keys', { leaf: { hash: 'sha1' } }],
    ['a root that signed itself by MD5', { root: { key: rsa, hash: 'md5' } }],
  ])('is trusted with %s', async (_, changes) => {
    expect(await register(changes)).toMatchObject({ trusted: true });
  });

  it('may pass through a renewed key of the same name, if key identifiers tell the two apart', async () => {
    const ids = (own, above) => ({ more: x.keyIdentifiers(own, above) });
    const middle = { subject: 'CN=Root', ...ids('b', 'a') };
    const renewed = { root: ids('a', 'a'), middle, leaf: ids('c', 'b') };
    expect(await register(renewed)).toMatchObject({ trusted: true });
    for (const bare of [{ root: {} }, { leaf: {} }, { middle: { subject: 'CN=Root' } }]) {
      expect(await register({ ...renewed, ...bare })).toMatchObject(untrusted('self-signed'));
    }
  });

  it('may end in the reissue of a root that has expired', async () => {
    const { root, middle, leaf } = x.hierarchy();
    const old = x.forge({
      subject: root.subject,
      key: root,
      days: [-9, -1],
      extensions: [x.authority()],
    });
    const attestation = packedBy(leaf, middle, old);
    expect(await enrol({ roots: [old.der, root.der] }, { attestation })).toMatchObject({
      trusted: true,
    });
  });

  it("does not make a TLS server's certificate a U2F key's", async () => {
    const verdictOn = (more) => {
      const { middle, leaf } = x.hierarchy({ leaf: { subject: 'CN=shop.test', more } });
      return enrol({ roots: [middle.der], requireTrusted: true }, { attestation: u2fBy(leaf) });
    };
    expect(await verdictOn([])).toMatchObject({ format: 'fido-u2f', trusted: true });
    const server = [x.purposes(x.PURPOSE.server), altNames(dns('shop.test'))];
    expect(await verdictOn(server)).toMatchObject(untrusted('other purpose'));
  });

  it("may have a critical extension that an app's own format has acted on", async () => {
    const { middle, leaf } = x.hierarchy({ leaf: unknown });
    const attestation = (input) => ({ ...packedBy(leaf)(input), format: 'acme' });
    for (const understoodExtensions of [['1.2.3.4'], undefined]) {
      const verify = ({ certificates: chain }) => ({ type: 'basic', chain, understoodExtensions });
      const options = { roots: [middle.der], formats: [{ name: 'acme', verify }] };
      expect((await enrol(options, { attestation })).trusted).toBe(Boolean(understoodExtensions));
    }
  });

  it('is refused with a word on a root in the metadata that cannot be read', async () => {
    const { root, middle, leaf } = x.hierarchy();
    const metadata = metadataOf(entryFor({ der: root.der.subarray(0, 99) }));
    const key = { aaguid: MODEL, attestation: packedBy(leaf, middle) };
    const verdict = await enrol({ metadata, requireTrusted: true }, key);
    expect(verdict).toMatchObject(untrusted('a root in the metadata cannot be read'));
  });

  it('gets a coded refusal whichever part of a certificate is damaged', async () => {
    const more = [altNames(dns('a.test')), x.usage(x.USAGE.sign)];
    const { root, middle, leaf } = x.hierarchy({ leaf: { more } });
    const codes = new Set();
    for (let index = 0; index < leaf.der.length; index += 5) {
      const der = Buffer.from(leaf.der);
      der[index] ^= 0x81;
      const attestation = packedBy({ ...leaf, der }, middle);
      codes.add((await enrol({ roots: [root.der], requireTrusted: true }, { attestation })).code);
    }
    expect([...codes].sort()).toEqual(['attestation_invalid', 'attestation_untrusted']);
  });
});
