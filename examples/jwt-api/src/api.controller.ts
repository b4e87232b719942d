import { Controller, Get, Req } from '@nestjs/common';
import { CurrentToken, IsGranted, type MemoryUser, type WebauthnToken } from 'nestjs-webauthn';

@Controller()
export class ApiController {
  @Get('health')
  health(): { status: string } {
    return { status: 'ok' };
  }

  @Get('me')
  @IsGranted('IS_AUTHENTICATED_FULLY')
  me(
    @Req() { user }: { user: MemoryUser },
    @CurrentToken() token: WebauthnToken | null,
  ): { name: string; roles: string[]; userVerified: boolean } {
    return { name: user.name, roles: user.roles, userVerified: token?.userVerified ?? false };
  }

  /** Five minutes after the last PIN or biometric, it needs the token of a step-up. */
  @Get('account')
  @IsGranted('IS_RECENTLY_VERIFIED')
  account(@Req() { user }: { user: MemoryUser }): MemoryUser {
    return user;
  }
}
