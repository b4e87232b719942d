export type { FoundUser } from './admin/users.js';
export { translate, type SuccessDetail } from './element.js';
export { defineAdminElements } from './for-admins.js';
export { defineElements } from './for-users.js';
export type { Messages } from './messages.js';
