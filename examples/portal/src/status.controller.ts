import { Controller, Get, Header } from '@nestjs/common';
import { CurrentToken, IsGranted, type WebauthnToken } from 'nestjs-webauthn';
import { CurrentUser } from './users/current-user.decorator.js';
import { User } from './users/user.entity.js';

@Controller()
export class StatusController {
  @Get('health')
  health(): { status: string } {
    return { status: 'ok' };
  }

  @Get('me')
  @IsGranted('IS_AUTHENTICATED_FULLY')
  @Header('Cache-Control', 'no-store')
  me(
    @CurrentUser() user: User,
    @CurrentToken() token: WebauthnToken | null,
  ): { name: string; roles: string[]; userVerified: boolean } {
    return { name: user.name, roles: user.roles, userVerified: token?.userVerified ?? false };
  }
}
