import { Controller, Get, Res, UseFilters } from '@nestjs/common';
import type { Response } from 'express';
import { IsGranted, WebauthnService } from 'nestjs-webauthn';
import { CurrentUser } from '../users/current-user.decorator.js';
import { User } from '../users/user.entity.js';
import { UsersService } from '../users/users.service.js';
import { sendPage } from './layout.js';
import { RefusalFilter } from './refusal.filter.js';
import { accountPage, adminPage, enrolPage, loginPage, signUpPage } from './views.js';

@Controller()
@UseFilters(RefusalFilter)
export class PagesController {
  constructor(
    private readonly users: UsersService,
    private readonly webauthn: WebauthnService,
  ) {}

  @Get()
  home(@Res() response: Response, @CurrentUser() user?: User): void {
    if (user) response.redirect('/account');
    else sendPage(response, loginPage);
  }

  @Get('register')
  signUp(@Res() response: Response, @CurrentUser() user?: User): void {
    sendPage(response, signUpPage, user);
  }

  @Get('login')
  login(@Res() response: Response, @CurrentUser() user?: User): void {
    sendPage(response, loginPage, user);
  }

  @Get('enrol')
  enrol(@Res() response: Response, @CurrentUser() user?: User): void {
    sendPage(response, enrolPage, user);
  }

  @Get('account')
  @IsGranted('IS_AUTHENTICATED_FULLY')
  async account(@Res() response: Response, @CurrentUser() user: User): Promise<void> {
    const passkeys = await this.webauthn.listCredentials(String(user.id));
    sendPage(response, accountPage(user, passkeys), user);
  }

  @Get('admin')
  @IsGranted('ROLE_ADMIN', 'IS_USER_VERIFIED')
  async admin(@Res() response: Response, @CurrentUser() admin: User): Promise<void> {
    const accounts = (await this.users.list()).map(async (user) => {
      const passkeys = await this.webauthn.listCredentials(String(user.id));
      return { user, passkeys: passkeys.length };
    });
    sendPage(response, adminPage(await Promise.all(accounts)), admin);
  }
}
