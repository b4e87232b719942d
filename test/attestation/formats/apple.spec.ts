import { describe, expect, it } from '@jest/globals';
import { issue } from '../../support/certificates.js';
import { der, digest, enrol, expectInvalid, extension } from './enrol.js';

const issuer = await issue({ ca: true });

const apple = (options) =>
  enrol(
    'apple',
    async ({ signed, key }) => {
      const nonce = der('30', der('a1', der('04', digest(options.signed ?? signed))));
      const extensions = [extension('1.2.840.113635.100.8.2', nonce)];
      return { x5c: [(await issue({ issuer, key, extensions, ...options })).der] };
    },
    options,
  );

describe('an apple statement', () => {
  it('is accepted as anonymous attestation', async () => {
    expect(await apple({})).toMatchObject({ format: 'apple', type: 'anonca' });
  });

  it.each([
    ['no certificate', { fields: { x5c: undefined } }, 'lacks its x5c'],
    ['no nonce', { extensions: [] }, 'lacks its nonce'],
    ['another nonce', { signed: 'other' }, 'nonce is that of another'],
    ['the certificate of another key', { key: undefined }, 'not that of the credential'],
  ])('is refused with %s', (_, options, reason) => expectInvalid(apple(options), reason));
});
