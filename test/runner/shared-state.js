// What a spec, or the package under test, changes in the libraries that a worker's specs share.
import { AsyncLocalStorage } from 'node:async_hooks';
import { Logger } from '@nestjs/common';
import express from 'express';
import passport from 'passport';

const [layer] = express.Router().use(() => {}).stack;
const wrapped = [layer, passport._sm, passport._strategies.session].map(Object.getPrototypeOf);
const originals = [...wrapped, passport, Logger, process.env].map((object) => [
  object,
  Object.getOwnPropertyDescriptors(object),
]);

// Before Node 24, each storage that has ever run slows every promise, until it is disabled.
const storages = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...given) {
  storages.add(this);
  return run.apply(this, given);
};

/** Leaves them as they were loaded, so that no spec depends on which ran before it. */
export function restoreSharedState() {
  for (const [object, properties] of originals) {
    for (const key of Reflect.ownKeys(object)) if (!(key in properties)) delete object[key];
    Object.defineProperties(object, properties);
  }
  // Its constructor empties the lists of strategies and serializers.
  passport.Passport.call(passport);
  for (const storage of storages) storage.disable();
  storages.clear();
}
