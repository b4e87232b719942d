export {
  login,
  register,
  type CeremonyUrls,
  type LoginInput,
  type RegisterInput,
} from './ceremonies.js';
export { WebauthnClientError, type ClientErrorCode } from './errors.js';
export type { ServerReply } from './transport.js';
