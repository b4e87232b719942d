import { RouteParamUserEntityGuesser } from 'nestjs-webauthn';
import { controllers } from './site.js';

const admin = {
  userEntityGuesser: RouteParamUserEntityGuesser,
  access: ['ROLE_ADMIN', 'IS_USER_VERIFIED'],
};

/** The options of a site with the admin's page. */
export const withAdmin = {
  pages: { admin: true },
  controllers: {
    ...controllers,
    creation: {
      ...controllers.creation,
      byAdmin: {
        ...admin,
        optionsPath: '/staff/:user_id/add/options',
        resultPath: '/staff/:user_id/add',
      },
    },
    credentials: {
      ...controllers.credentials,
      byAdmin: { ...admin, path: '/staff/:user_id/keys', allowLastRemoval: true },
    },
    links: { byAdmin: { ...admin, path: '/staff/:user_id/links' } },
  },
};

export const ADMIN = '/webauthn/admin';

export async function adminOf(site, settings = {}) {
  const visitor = await site.member('root', settings);
  visitor.user.roles.push('ROLE_ADMIN');
  return visitor;
}
