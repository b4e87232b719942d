import { passkey } from '@better-auth/passkey';
import { betterAuth } from 'better-auth';
import { memoryAdapter } from 'better-auth/adapters/memory';
import { toNodeHandler } from 'better-auth/node';
import express from 'express';
import { ORIGIN } from '../lib/product.js';
import { serve } from './serve.js';

const tables = { user: [], session: [], account: [], verification: [], passkey: [] };
const auth = betterAuth({
  baseURL: ORIGIN,
  secret: 'a benchmark secret of thirty-two characters or more',
  database: memoryAdapter(tables),
  emailAndPassword: { enabled: true },
  rateLimit: { enabled: false },
  telemetry: { enabled: false },
  plugins: [passkey({ rpID: 'localhost', origin: ORIGIN })],
});

const app = express().all('/api/auth/*path', toNodeHandler(auth));
// Its memory tables are lists, and long ones would slow it down.
const tidy = () => (tables.session.length = 0);
const server = app.listen(0, '127.0.0.1', () => serve(server, { tidy }));
