import { describe, expect, it } from '@jest/globals';
import { presets } from 'nestjs-webauthn';
import { answerAt, optionsAt, outcomeOf } from '../support/answers.js';
import { device, startApp } from '../support/app.js';

const ada = { username: 'ada' };

describe('profiles and the wishes of clients', () => {
  async function creationOptions(profile, wish = {}) {
    const app = await startApp({ firewall: { registration: { enabled: true, profile } } });
    const options = await optionsAt(app.browser(), '/register', { ...ada, ...wish });
    return { ...options, ...options.authenticatorSelection };
  }

  it.each([
    [
      'passkey',
      { residentKey: 'required', requireResidentKey: true, userVerification: 'preferred' },
    ],
    [
      'securityKey',
      {
        authenticatorAttachment: 'cross-platform',
        residentKey: 'discouraged',
        requireResidentKey: false,
        userVerification: 'preferred',
      },
    ],
    [
      'platform',
      {
        authenticatorAttachment: 'platform',
        residentKey: 'required',
        requireResidentKey: true,
        userVerification: 'required',
      },
    ],
  ])('applies the preset %s by name, as a base and as a constant', async (preset, selection) => {
    for (const profile of [preset, { preset }, presets[preset]]) {
      expect((await creationOptions(profile)).authenticatorSelection).toEqual(selection);
    }
  });

  it('lets a profile set every member, over its preset', async () => {
    const members = {
      timeout: 60_000,
      hints: ['security-key'],
      attestation: 'direct',
      attestationFormats: ['packed'],
      userVerification: 'required',
      residentKey: 'preferred',
      extensions: { minPinLength: true },
    };
    expect(
      await creationOptions({
        preset: 'securityKey',
        challengeLength: 48,
        algorithms: [-7],
        ...members,
      }),
    ).toMatchObject({
      ...members,
      authenticatorAttachment: 'cross-platform',
      challenge: expect.stringMatching(/^.{64}$/),
      pubKeyCredParams: [{ alg: -7 }],
    });
  });

  it.each([
    ['authenticatorAttachment', undefined, 'platform', 'platform'],
    ['authenticatorAttachment', 'cross-platform', 'platform', 'cross-platform'],
    ['hints', undefined, ['hybrid'], ['hybrid']],
    ['hints', undefined, ['hybrid', 'security-key', 'hybrid'], ['hybrid', 'security-key']],
    ['hints', ['security-key'], ['hybrid'], ['security-key']],
    ['userVerification', undefined, 'required', 'required'],
    ['userVerification', undefined, 'discouraged', 'preferred'],
    ['userVerification', 'required', 'preferred', 'required'],
    ['attestation', undefined, 'direct', 'direct'],
    ['attestation', undefined, 'enterprise', 'none'],
    ['attestation', 'direct', 'none', 'direct'],
    ['attestation', 'enterprise', 'direct', 'enterprise'],
    ['residentKey', undefined, 'required', 'required'],
    ['residentKey', 'required', 'discouraged', 'required'],
    ['residentKey', 'discouraged', 'required', 'discouraged'],
    ['extensions', undefined, { minPinLength: true }, { credProps: true }],
    ['timeout', undefined, 9_000_000, 300_000],
  ])('%s: the profile %j and the wish %j give %j', async (name, own, wish, given) => {
    expect((await creationOptions({ [name]: own }, { [name]: wish }))[name]).toEqual(given);
  });

  it('reads wishes inside authenticatorSelection too', async () => {
    const authenticatorSelection = {
      authenticatorAttachment: 'platform',
      userVerification: 'required',
    };
    expect(await creationOptions({}, { authenticatorSelection })).toMatchObject(
      authenticatorSelection,
    );
  });

  const wishes = {
    authenticatorAttachment: 'cross-platform',
    hints: ['hybrid'],
    residentKey: 'discouraged',
    extensions: { credProps: true, minPinLength: true },
  };
  it.each(Object.keys(wishes))('lets clientOverrides open %s, and nothing else', async (name) => {
    const own = {
      ...presets.platform,
      hints: ['client-device'],
      attestation: 'direct',
      extensions: { credProps: true },
    };
    const options = await creationOptions(
      { ...own, clientOverrides: [name] },
      { ...wishes, userVerification: 'discouraged', attestation: 'none' },
    );
    expect(options).toEqual(expect.objectContaining({ ...own, [name]: wishes[name] }));
  });

  it.each(['userVerification', 'attestation'])(
    'does not boot with clientOverrides for %s',
    async (name) => {
      await expect(creationOptions({ clientOverrides: [name] })).rejects.toThrow(
        /Invalid WebAuthn option.*clientOverrides/,
      );
    },
  );

  it.each([
    ['required', 'discouraged'],
    ['preferred', 'required'],
  ] as const)(
    'enforces verification when the profile says %s and the client %s',
    async (own, userVerification) => {
      const profiles = { default: { userVerification: own } };
      const app = await startApp({ creationProfiles: profiles, requestProfiles: profiles });
      const { agent, authenticator } = await app.member('ada');
      for (const [path, username, key, status] of [
        ['/login', 'ada', authenticator, 401],
        ['/verify', 'ada', authenticator, 400],
        ['/register', 'bob', device(), 401],
        ['/devices/add', 'ada', device(), 400],
      ] as const) {
        const json = await answerAt(
          agent,
          key,
          path,
          { username, userVerification },
          { userVerified: false },
        );
        expect(outcomeOf(await agent.post(path).send(json))).toBe(`${status} user_not_verified`);
      }
    },
  );
});
