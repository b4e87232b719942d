// Takes the place of the released browser/site.ts, and gives its default pages the old texts.
import { WebauthnModule } from 'nestjs-webauthn';
import { OLD_TEXTS } from './old-texts.js';

export * from '../../build/released/test/browser/site.js';

const forRoot = WebauthnModule.forRoot.bind(WebauthnModule);
WebauthnModule.forRoot = (options) =>
  forRoot(options.pages === true ? { ...options, pages: { texts: { en: OLD_TEXTS } } } : options);
