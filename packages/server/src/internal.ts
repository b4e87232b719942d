// What the faces and stores use of the server, beside its public names.
export * from './index.js';
export { credentialKeyOf, keyOf } from './store/keys.js';
export { judgeAddition, judgeWithdrawal } from './store/rules.js';
