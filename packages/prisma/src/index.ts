export type { PrismaClientLike } from './client.js';
export { PrismaStore, type PrismaStoreOptions } from './prisma-store.js';
