export * from './client.js';
export { defineElements, translate, type Messages, type SuccessDetail } from './elements/index.js';
