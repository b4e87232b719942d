import { promisify } from 'node:util';
import { Body, Controller, Inject, Post, Req, Res } from '@nestjs/common';
import { WebauthnService } from 'nestjs-webauthn';
import { startApp } from '../support/app.js';

/** The typical app, with two routes that stand for its own password check having passed. */
export async function startWithPasswords(options = {}, setup = {}) {
  @Controller('password')
  class PasswordController {
    constructor(@Inject(WebauthnService) private readonly passkeys: WebauthnService) {}

    @Post('only')
    async logIn(@Req() request, @Body('id') id: string) {
      await promisify(request.logIn.bind(request))(await app.users.findById(id));
    }

    @Post('first')
    park(@Req() request, @Res({ passthrough: true }) response, @Body('id') id: string) {
      return this.passkeys.requireSecondFactor({ request, response }, id);
    }
  }
  const app = await startApp(options, { ...setup, controllers: [PasswordController] });
  return app;
}
