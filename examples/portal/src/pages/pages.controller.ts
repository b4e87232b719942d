import { Controller, Get, Param, ParseIntPipe, Query, Res, UseFilters } from '@nestjs/common';
import type { Response } from 'express';
import { IsGranted, WebauthnService } from 'nestjs-webauthn';
import { CurrentUser } from '../users/current-user.decorator.js';
import { User } from '../users/user.entity.js';
import { UsersService } from '../users/users.service.js';
import { accountPage } from './account.views.js';
import { userPage, usersPage } from './admin.views.js';
import { enrolPage, loginPage, missingPage, signUpPage } from './entrance.views.js';
import { sendPage } from './layout.js';
import { RefusalFilter } from './refusal.filter.js';

const USERS_PER_PAGE = 25;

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
  account(@Res() response: Response, @CurrentUser() user: User): void {
    sendPage(response, accountPage(user), user);
  }

  @Get('admin')
  @IsGranted('ROLE_ADMIN', 'IS_USER_VERIFIED')
  async dashboard(
    @Res() response: Response,
    @CurrentUser() admin: User,
    @Query('after', new ParseIntPipe({ optional: true })) after = 0,
  ): Promise<void> {
    const found = await this.users.list(after, USERS_PER_PAGE + 1);
    const shown = found.slice(0, USERS_PER_PAGE);
    const members = await Promise.all(
      shown.map(async (user) => ({ user, passkeys: await this.webauthn.listCredentials(user.id) })),
    );
    const last = found.length > shown.length ? shown.at(-1)?.id : undefined;
    sendPage(response, usersPage(members, last), admin);
  }

  @Get('admin/users/:id')
  @IsGranted('ROLE_ADMIN', 'IS_USER_VERIFIED')
  async user(
    @Res() response: Response,
    @CurrentUser() admin: User,
    @Param('id') id: string,
  ): Promise<void> {
    const user = await this.users.findById(id);
    if (user) sendPage(response, userPage(user), admin);
    else sendPage(response.status(404), missingPage, admin);
  }
}
