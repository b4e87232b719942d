import { ConflictException, Controller, Delete, HttpCode } from '@nestjs/common';
import { ConfirmWithPasskey, WebauthnService } from 'nestjs-webauthn';
import { CurrentUser } from './users/current-user.decorator.js';
import { User } from './users/user.entity.js';
import { UsersService } from './users/users.service.js';

@Controller('account')
export class AccountController {
  constructor(
    private readonly users: UsersService,
    private readonly webauthn: WebauthnService,
  ) {}

  /** It cannot be undone, so a session is not enough: the passkey confirms this very request. */
  @Delete()
  @HttpCode(204)
  @ConfirmWithPasskey()
  async close(@CurrentUser() user: User): Promise<void> {
    if (user.admin) throw new ConflictException("The admin's account cannot be deleted.");
    const { id } = user;
    await this.users.remove(user);
    await this.webauthn.eraseUser(id);
  }
}
