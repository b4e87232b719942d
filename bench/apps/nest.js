import { Controller, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import session from 'express-session';
import passport from 'passport';

/** A controller from `[decorators, parameter decorator, handler]` lists: this folder has no compiler. */
export function controllerOf(routes) {
  class Routes {}
  for (const [index, [decorators, parameter, handler]] of routes.entries()) {
    const descriptor = { value: handler };
    Object.defineProperty(Routes.prototype, `route${index}`, descriptor);
    parameter(Routes.prototype, `route${index}`, 0);
    for (const decorate of decorators) decorate(Routes.prototype, `route${index}`, descriptor);
  }
  Controller()(Routes);
  return Routes;
}

/** What all the Nest apps share: Express, `express-session` and Passport, set up as usual. */
export async function startNest(metadata, store) {
  class AppModule {}
  Module(metadata)(AppModule);
  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  app.use(session({ secret: 'bench', store, resave: false, saveUninitialized: false }));
  app.use(passport.session());
  await app.listen(0, '127.0.0.1');
  return app;
}
