import 'reflect-metadata';
import { describe, expect, it } from '@jest/globals';
import { Extension, KeyUsageFlags, KeyUsagesExtension } from '@peculiar/x509';
import { issue, packedBy, type CertificateOptions } from '../support/certificates.js';
import { daysFromNow, enrol, maker } from './enrol.js';

const TRUSTED = { format: 'packed', type: 'basic', trusted: true };
const UNTRUSTED = { code: 'attestation_untrusted' };
const expired = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) };
const usage = (flags: KeyUsageFlags) => ({ extensions: [new KeyUsagesExtension(flags, true)] });

async function hierarchy(changes: Record<string, CertificateOptions> = {}) {
  const root = await issue({ ca: true, ...changes.root });
  const middle = await issue({ ca: true, issuer: root, ...changes.middle });
  return { root, middle, leaf: await issue({ issuer: middle, ...changes.leaf }) };
}

describe('a certificate chain', () => {
  it.each([
    ['nothing unusual', {}],
    ['path lengths that just suffice', { root: { pathLength: 1 }, middle: { pathLength: 0 } }],
    ['a CA that may sign certificates', { middle: usage(KeyUsageFlags.keyCertSign) }],
  ])('is trusted with %s', async (_name, changes) => {
    const { root, middle, leaf } = await hierarchy(changes);
    const policy = { roots: [root.pem], requireTrusted: true };
    expect(await enrol(policy, { attestation: packedBy(leaf, middle) })).toEqual(TRUSTED);
    expect(await enrol(policy, { attestation: packedBy(leaf, middle, root) })).toEqual(TRUSTED);
    expect(await enrol(policy, { attestation: packedBy(leaf) })).toMatchObject(UNTRUSTED);
  });

  it.each([
    ['an expired leaf', { leaf: expired }],
    ['an expired intermediate', { middle: expired }],
    ['an expired root', { root: expired }],
    ['an intermediate that is not yet valid', { middle: { notBefore: daysFromNow(1) } }],
    ['an intermediate that is no CA', { middle: { ca: false, subject: 'CN=Device' } }],
    ['a root that is no CA', { root: { ca: false, subject: 'CN=Device' } }],
    ['a CA that may not sign certificates', { middle: usage(KeyUsageFlags.digitalSignature) }],
    ['a path that is too long', { root: { pathLength: 0 } }],
    [
      'a CA with an unknown critical extension',
      { middle: { extensions: [new Extension('1.2.3.4', true, new Uint8Array([5, 0]))] } },
    ],
  ])('is not trusted with %s', async (_name, changes) => {
    const { root, middle, leaf } = await hierarchy(changes);
    const key = { attestation: packedBy(leaf, middle) };
    expect(await enrol({ roots: [root.pem], requireTrusted: true }, key)).toMatchObject(UNTRUSTED);
  });

  it.each(['root', 'middle', 'leaf'] as const)('may be anchored at its %s', async (name) => {
    const made = await hierarchy();
    const key = { attestation: packedBy(made.leaf, made.middle) };
    expect(await enrol({ roots: [made[name].der] }, key)).toEqual(TRUSTED);
  });

  it('gains nothing from the name of a root, its key under another name, or a copy of it', async () => {
    const root = await issue({ ca: true });
    const namesake = await issue({ ca: true, subject: root.subject });
    for (const issuer of [namesake, { ...root, subject: 'CN=Another' }]) {
      const attestation = packedBy(await issue({ issuer }), root);
      expect(await enrol({ roots: [root.pem] }, { attestation })).toMatchObject({ trusted: false });
    }
  });

  it("is shown to the app's function without what a client appended", async () => {
    const [{ root, leaf }, other] = [await maker(), await maker()];
    const check = ({ chain }) => chain.map(({ subject }) => subject).at(-1);
    const key = { attestation: packedBy(leaf, other.root) };
    const result = await enrol({ roots: [root.pem], check }, key);
    expect(result).toMatchObject({ publicMessage: root.subject });
  });

  it('is judged at the time of the registration', async () => {
    const { root, key } = await maker();
    const later = daysFromNow(400).getTime();
    expect(await enrol({ roots: [root.pem] }, key, later)).toMatchObject({ trusted: false });
  });

  it('finds its root in a bundle, given as text or as bytes', async () => {
    const [first, second] = [await maker(), await maker()];
    const bundle = `${first.root.pem}\n${second.root.pem}`;
    expect(await enrol({ roots: [bundle] }, second.key)).toEqual(TRUSTED);
    expect(await enrol({ roots: [Buffer.from(bundle)] }, second.key)).toEqual(TRUSTED);
  });
});
