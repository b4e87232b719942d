export { fromSimpleWebAuthn } from './simplewebauthn.js';
export { fromSymfonyRecord, fromSymfonyRow } from './symfony.js';
export { fromU2f } from './u2f.js';
