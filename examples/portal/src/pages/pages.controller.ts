import { Controller, Get, Param, Query, Res, UseFilters } from '@nestjs/common';
import type { Response } from 'express';
import { IsGranted } from 'nestjs-webauthn';
import { CurrentUser } from '../users/current-user.decorator.js';
import { User } from '../users/user.entity.js';
import { UsersService } from '../users/users.service.js';
import { accountPage } from './account.views.js';
import { userPage, usersPage } from './admin.views.js';
import { destinationOf } from './deep-link.js';
import { enrolPage, loginPage, missingPage, signUpPage } from './entrance.views.js';
import { sendPage } from './layout.js';
import { RefusalFilter } from './refusal.filter.js';

@Controller()
@UseFilters(RefusalFilter)
export class PagesController {
  constructor(private readonly users: UsersService) {}

  @Get()
  home(@Res() response: Response, @Query('next') next: unknown, @CurrentUser() user?: User): void {
    if (user) response.redirect(destinationOf(next));
    else sendPage(response, loginPage(destinationOf(next)));
  }

  @Get('register')
  async signUp(
    @Res() response: Response,
    @Query('next') next: unknown,
    @CurrentUser() user?: User,
  ): Promise<void> {
    sendPage(response, signUpPage(destinationOf(next), await this.users.hasAdmin()), user);
  }

  @Get('login')
  login(@Res() response: Response, @Query('next') next: unknown, @CurrentUser() user?: User): void {
    sendPage(response, loginPage(destinationOf(next)), user);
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
  dashboard(@Res() response: Response, @CurrentUser() admin: User): void {
    sendPage(response, usersPage, admin);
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
