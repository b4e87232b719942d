import { device } from './app.js';

export const site = (id: string, more = {}) => ({
  id,
  name: id,
  origins: [`http://${id}:3000`],
  ...more,
});
export const [A, B] = ['a.localhost', 'b.localhost'];
export const relyingParty = { tenants: [site(A), site(B)] };
export const deviceAt = (id: string) => device({ origin: `http://${id}:3000` });

/** Keeps the agent's cookies, as a cookie for the parent domain would, under another host name. */
export const at = (host: string, agent) => ({
  get: (path: string) => agent.get(path).set('Host', host),
  post: (path: string) => agent.post(path).set('Host', host),
  delete: (path: string) => agent.delete(path).set('Host', host),
});
