import { describe, expect, it } from '@jest/globals';
import { Algorithm, RelyingParty } from 'nestjs-webauthn/core';
import { SoftwareAuthenticator } from 'nestjs-webauthn/testing';
import { defaultCounterChecker } from './counter.js';

const [origin, app, foreign] = ['example.com', 'app.example.com', 'example.org'].map(
  (host) => `https://${host}`,
);
const user = { id: 'YWRh', name: 'ada' };

/** Enrols with `creation` laid over the options, and returns a way to log in. */
async function enrol(creation = {}) {
  const site = { id: 'example.com', name: 'Example', origins: [origin, app], strict: true };
  const [rp, device] = [new RelyingParty(site), new SoftwareAuthenticator({ origin })];
  const offered = await rp.startRegistration({ user });
  const { credential } = await rp.finishRegistration({
    options: { ...offered, ...creation },
    response: device.create(offered),
  });
  async function logIn({ request = {}, stored = {}, ...overrides }) {
    const options = await rp.startAuthentication();
    return rp.finishAuthentication({
      options: { ...options, ...request },
      response: device.get(options, overrides),
      credential: { ...credential, ...stored },
    });
  }
  return { credential, logIn };
}

describe('options made elsewhere', () => {
  it('need no authenticatorSelection', async () => {
    const { credential } = await enrol({ authenticatorSelection: undefined });
    expect(credential.userHandle).toBe(user.id);
  });

  it('get a coded refusal if their challenge is not base64', async () => {
    await expect(enrol({ challenge: '?' })).rejects.toMatchObject({ code: 'challenge_mismatch' });
  });
});

describe('a login', () => {
  it('may use any one of the allowed credentials', async () => {
    const { credential, logIn } = await enrol();
    const allowCredentials = ['AQID', credential.id].map((id) => ({ id, type: 'public-key' }));
    expect((await logIn({ request: { allowCredentials } })).credential.id).toBe(credential.id);
  });

  it('may use an imported record that does not know its user handle', async () => {
    const { credential, logIn } = await enrol();
    expect((await logIn({ stored: { userHandle: '' } })).credential.id).toBe(credential.id);
  });

  it('with a counter that falls is refused by default, and disables nothing', async () => {
    const { credential } = await enrol();
    const reading = { credential, signCount: 0, regressed: true };
    expect(defaultCounterChecker.checkCounter(reading)).toBe('refuse');
  });
});

describe('a refusal gives the log the values at fault', () => {
  it.each([
    [{ clientData: { type: 'other' } }, /"webauthn.get".*"other"/],
    [{ origin: foreign }, `${origin} or ${app}, received "${foreign}"`],
    [{ clientData: { crossOrigin: true } }, 'topOrigins is not set'],
    [{ clientData: { topOrigin: foreign } }, `"${foreign}"`],
    [{ rpId: 'example.org' }, '"example.com"'],
    [{ stored: { rpId: 'example.org' } }, /"example.com".*"example.org"/],
    [{ backupEligible: true }, /false.*true/],
    [{ stored: { signCount: 5 }, signCount: 2 }, /5.*2/],
  ])('at a login with %j', async (input, values) => {
    await expect((await enrol()).logIn(input)).rejects.toThrow(values);
  });

  it('at a registration with another algorithm', async () => {
    const pubKeyCredParams = [Algorithm.EdDSA, Algorithm.RS256].map((alg) => ({ alg }));
    await expect(enrol({ pubKeyCredParams })).rejects.toThrow('-8 or -257, received -7');
  });
});
