import {
  Body,
  ConflictException,
  Controller,
  Header,
  Post,
  Req,
  UnsupportedMediaTypeException,
} from '@nestjs/common';
import type { Request } from 'express';
import { IsGranted, WebauthnService } from 'nestjs-webauthn';
import { CurrentUser } from './users/current-user.decorator.js';
import { parseNewName } from './users/new-name.js';
import { User } from './users/user.entity.js';
import { UsersService } from './users/users.service.js';

@Controller('admin/invitations')
export class InvitationsController {
  constructor(
    private readonly users: UsersService,
    private readonly webauthn: WebauthnService,
  ) {}

  /** Makes an account without a passkey, and the link that gives it one. */
  @Post()
  @IsGranted('ROLE_ADMIN', 'IS_USER_VERIFIED', 'IS_RECENTLY_VERIFIED')
  @Header('Cache-Control', 'no-store')
  async invite(
    @Req() request: Request,
    @CurrentUser() admin: User,
    @Body('name') name: unknown,
  ): Promise<{ id: number; name: string; url: string | null }> {
    // A page on a sibling domain can post a form with the admin's cookie, but not JSON.
    if (!request.is('json')) throw new UnsupportedMediaTypeException('Send JSON.');
    const user = await this.users.invite(parseNewName(name));
    if (!user) {
      throw new ConflictException(
        'This username is taken. Choose another, or open that user to issue a new link.',
      );
    }
    try {
      const { url } = await this.webauthn.issueEnrollmentLink(user.id, { actorId: admin.id });
      return { id: user.id, name: user.name, url };
    } catch (error) {
      // Otherwise the next try would find the name taken.
      await this.users.remove(user);
      throw error;
    }
  }
}
