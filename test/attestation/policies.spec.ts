import { describe, expect, it } from '@jest/globals';
import { addPasskey, signUp } from 'nestjs-webauthn/testing';
import { controllers, device, relyingParty, startApp } from '../support/app.js';
import { MODEL, OTHER_MODEL, enrol, maker } from './enrol.js';

const { root, key } = await maker();
const stranger = (await maker()).key;
const roots = [root.pem];
const otherModel = { ...key, aaguid: OTHER_MODEL };
const synced = { ...key, backupEligible: true };

const startWith = (attestation: object, attestationPolicy?: object) =>
  startApp({
    relyingParty: { ...relyingParty, attestation },
    creationProfiles: { staff: { attestationPolicy } },
    controllers: { creation: { mine: { ...controllers.creation.mine, profile: 'staff' } } },
  });

describe('an attestation policy', () => {
  it.each([
    [{}, { format: 'none', type: 'none', trusted: false }],
    [{ attestation: 'self' as const }, { format: 'packed', type: 'self', trusted: false }],
    [stranger, { format: 'packed', type: 'basic', trusted: false }],
    [key, { format: 'packed', type: 'basic', trusted: true }],
  ])('only records by default (%#)', async (settings, summary) => {
    expect(await enrol({ roots }, settings)).toEqual(summary);
  });

  describe.each([
    ['no attestation', { requireTrusted: true }, {}, 'attestation_untrusted'],
    [
      'self attestation',
      { requireTrusted: true },
      { attestation: 'self' },
      'attestation_untrusted',
    ],
    ['another maker', { requireTrusted: true }, stranger, 'attestation_untrusted'],
    [
      'a denied model',
      { denyAaguids: [OTHER_MODEL.toUpperCase()] },
      otherModel,
      'authenticator_not_allowed',
    ],
    ['an unlisted model', { allowAaguids: [MODEL] }, otherModel, 'authenticator_not_allowed'],
    ['an unproven listed model', { allowAaguids: [MODEL] }, stranger, 'attestation_untrusted'],
    ['a synced passkey', { deviceBoundOnly: true }, synced, 'device_bound_required'],
    [
      'what the app dislikes',
      { check: ({ credential }) => credential.aaguid === MODEL },
      otherModel,
      'attestation_refused',
    ],
  ])('refuses %s and admits a good key', (_name, policy, bad: object, errorCode) => {
    it('for a relying party', async () => {
      const app = await startWith({ roots, ...policy });
      const refused = await signUp(app.browser(), device(bad), { username: 'ada' });
      expect(refused.body).toMatchObject({ errorCode });
      expect(await app.users.findByName('ada')).toBeNull();
      expect((await signUp(app.browser(), device(key), { username: 'ada' })).status).toBe(201);
    });

    it('for one profile alone', async () => {
      const { agent } = await (await startWith({}, { roots, ...policy })).member('ada', bad);
      const flow = { resultPath: '/devices/add' };
      const refused = await addPasskey(agent, device(bad), flow);
      expect([refused.status, refused.body]).toMatchObject([400, { errorCode }]);
      expect((await addPasskey(agent, device(key), flow)).status).toBe(201);
    });
  });

  it('admits nobody with an empty allow list', async () => {
    const result = await enrol({ roots, allowAaguids: [] }, key);
    expect(result).toMatchObject({ code: 'authenticator_not_allowed' });
  });

  it.each([
    ['gives a reason', () => 'Ask IT.', { code: 'attestation_refused', publicMessage: 'Ask IT.' }],
    ['forgets to answer', () => undefined, { code: 'attestation_refused' }],
    ['fails', () => Promise.reject(new Error('Down.')), { code: 'trust_unavailable' }],
  ])("refuses when the app's function %s", async (_name, check, refusal) => {
    expect(await enrol({ check } as object, key)).toMatchObject(refusal);
  });

  it("lets a profile relax a rule, but not its relying party's deny list or function", async () => {
    const notOver = (transport: string) => (reading) =>
      !reading.credential.transports.includes(transport) || `No ${transport}.`;
    const app = await startWith(
      { roots, requireTrusted: true, denyAaguids: [OTHER_MODEL], check: notOver('nfc') },
      { requireTrusted: false, denyAaguids: [MODEL], check: notOver('ble') },
    );
    const { agent } = await app.member('ada', key);
    const add = async (settings: object) =>
      (await addPasskey(agent, device(settings), { resultPath: '/devices/add' })).body;

    expect((await add({})).status).toBe('ok');
    expect((await add(key)).errorCode).toBe('authenticator_not_allowed');
    expect((await add(otherModel)).errorCode).toBe('authenticator_not_allowed');
    expect((await add({ transports: ['nfc'] })).errorMessage).toBe('No nfc.');
    expect((await add({ transports: ['ble'] })).errorMessage).toBe('No ble.');
  });

  it.each([
    ['roots[0]', { roots: ['./root.pem'] }],
    ['roots', { requireTrusted: true }],
    ['roots', { allowAaguids: [MODEL] }],
    ['denyAaguids[0]', { denyAaguids: ['yubikey'] }],
    ['allowAaguids', { roots, allowAaguids: [MODEL], denyAaguids: [MODEL] }],
    ['minCertificationLevel": certification', { roots, minCertificationLevel: 'L1' }],
    ['minCertificationLevel": use one', { minCertificationLevel: 'gold' }],
  ])('stops the boot for a mistake at %s (%#)', async (name, policy) => {
    await expect(startWith(policy)).rejects.toThrow(`relyingParty.attestation.${name}`);
    await expect(startWith({}, policy)).rejects.toThrow(`attestationPolicy.${name}`);
  });
});
