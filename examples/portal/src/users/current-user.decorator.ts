import { createParamDecorator } from '@nestjs/common';
import type { Request } from 'express';

/** The `User` that Passport put on the request, if someone is logged in. */
export const CurrentUser = createParamDecorator(
  (_: unknown, context) => context.switchToHttp().getRequest<Request>().user,
);
