export * from './client.js';
export {
  defineAdminElements,
  defineElements,
  translate,
  type FoundUser,
  type Messages,
  type SuccessDetail,
} from './elements/index.js';
