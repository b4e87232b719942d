// The floor, with the one saving that this package makes in Express's own work, at the same point.
import passport from 'passport';
import { keepAsTables } from '../../dist/esm/server/src/http/passport/hash-tables.js';

const restorer = passport.strategies.SessionStrategy.prototype;
const { authenticate } = restorer;
restorer.authenticate = function (request, options) {
  keepAsTables(request);
  authenticate.call(this, request, options);
};
await import('./by-hand.js');
