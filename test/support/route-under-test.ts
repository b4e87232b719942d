import { answerAt } from './answers.js';
import { device, startApp } from './app.js';

/** An app with a logged-in admin, who may use every route. */
export async function startAt(route: string, options = {}) {
  const app = await startApp(options);
  const { agent, authenticator, user } = await app.member('ada', { roles: ['ROLE_ADMIN'] });
  const path = route.replace(':id', user.id);
  const creates = !['/login', '/verify'].includes(route);
  const body = { username: route === '/register' ? 'bob' : 'ada' };
  return {
    ...app,
    agent,
    path,
    creates,
    body,
    answer: () => answerAt(agent, creates ? device() : authenticator, path, body),
    state: async () =>
      structuredClone([
        await app.store.scanCredentials('', 100),
        await app.users.findByName('bob'),
        (await agent.get('/me')).body,
      ]),
  };
}
