// The built package. This folder has a package.json of its own, so it cannot import it by name.
export { RelyingParty, Algorithm } from '../../dist/esm/core/src/index.js';
export { SoftwareAuthenticator } from '../../dist/esm/testing/src/index.js';

export const ORIGIN = 'http://localhost:3000';
export const relyingParty = { id: 'localhost', name: 'Bench', origins: [ORIGIN] };
