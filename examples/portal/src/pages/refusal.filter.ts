import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { Request, Response } from 'express';
import { User } from '../users/user.entity.js';
import { sendPage } from './layout.js';
import { refusedPage } from './views.js';

/** `@IsGranted` refuses with JSON. Someone who asked for a page gets the login form, or a page. */
@Catch(HttpException)
export class RefusalFilter implements ExceptionFilter {
  catch(exception: HttpException, host: ArgumentsHost): void {
    const { user } = host.switchToHttp().getRequest<Request>();
    const response = host.switchToHttp().getResponse<Response>();
    const status = exception.getStatus();
    if (status === 401) response.redirect('/login');
    else if (status === 403 && user instanceof User)
      sendPage(response.status(403), refusedPage, user);
    else response.status(status).json(exception.getResponse());
  }
}
