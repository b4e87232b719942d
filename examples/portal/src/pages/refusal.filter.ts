import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { Request, Response } from 'express';
import { WebauthnError } from 'nestjs-webauthn';
import { User } from '../users/user.entity.js';
import { destinationOf, leadingTo } from './deep-link.js';
import { refusedPage, troublePage, verifyPage } from './entrance.views.js';
import { sendPage, type Page } from './layout.js';

function pageFor({ cause }: HttpException): Page {
  const code = cause instanceof WebauthnError ? cause.code : null;
  if (code === 'verification_required') return verifyPage;
  return code === 'access_denied' ? refusedPage : troublePage;
}

/** Only a page that someone opened is worth coming back to, not one that a script fetched. */
function loginFor({ headers, originalUrl }: Request): string {
  const isOpened = headers.accept?.includes('text/html');
  return isOpened ? leadingTo('/login', destinationOf(originalUrl)) : '/login';
}

/** `@IsGranted` refuses with JSON. Someone who asked for a page gets the login form, or a page. */
@Catch(HttpException)
export class RefusalFilter implements ExceptionFilter {
  catch(exception: HttpException, host: ArgumentsHost): void {
    const request = host.switchToHttp().getRequest<Request>();
    const { user } = request;
    const response = host.switchToHttp().getResponse<Response>();
    const status = exception.getStatus();
    if (status === 401) return response.redirect(loginFor(request));
    sendPage(response.status(status), pageFor(exception), user instanceof User ? user : undefined);
  }
}
