import { describe, expect, it } from '@jest/globals';
import { Browser, HOME, newDevice, startSite } from '../../../../test/support/site.js';

const signalsIn = ({ headers }) =>
  headers['x-webauthn-signals'] &&
  JSON.parse(Buffer.from(headers['x-webauthn-signals'], 'base64url').toString());

describe('a new passkey whose enrolment is refused', () => {
  it.each([
    ['not_authenticated', '/enrol', ({ browser }) => browser.post('/logout')],
    ['verification_required', '/enrol', ({ passkeyOf }) => passkeyOf('root')],
    ['access_denied', '/users/ada/enrol', ({ root }) => (root.roles = [])],
    ['user_not_found', '/users/ada/enrol', ({ users, ada }) => users.remove(ada)],
    ['link_invalid', '/link', ({ service }) => service.revokeEnrollmentLinks('ada', HOME)],
  ])('with %s is signalled as unknown', async (code, path, meanwhile) => {
    const endpoints = path === '/enrol' ? {} : { 'creation.named': { access: ['ROLE_ADMIN'] } };
    const site = await startSite({ endpoints });
    const [, token] = (await site.service.issueEnrollmentLink('ada', HOME)).url.split('#token=');
    const browser = await site.loggedIn('root');
    const answer = newDevice().create(await browser.options(path, { token }));
    const [ada, root] = [await site.users.findById('ada'), await site.users.findById('root')];
    await meanwhile({ ...site, browser, ada, root });
    const reply = await browser.post(path, { ...answer, token });
    const signals = [{ type: 'unknownCredential', options: { credentialId: answer.id } }];
    expect(reply.body).toMatchObject({ errorCode: code, signals });
    expect(signalsIn(reply)).toMatchObject(signals);
  });

  it('for its origin is not, and can be sent again', async () => {
    await startSite();
    const [browser, path] = [new Browser(), '/users/ada/enrol'];
    const answer = newDevice().create(await browser.options(path));
    const reply = await browser.with({ origin: 'https://example.net' }).post(path, answer);
    expect([reply.code, signalsIn(reply)]).toEqual(['origin_refused', undefined]);
    expect((await browser.post(path, answer)).code).toBe('ok');
  });
});
