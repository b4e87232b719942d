import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** For each part: the parts of ours, and the optional peers, that it may import. */
const MAY_IMPORT = {
  core: [],
  browser: [],
  server: ['core'],
  nest: ['server', 'core', '@nestjs/*'],
  express: ['server', 'core', 'express'],
  typeorm: ['server', 'core', 'typeorm'],
  redis: ['server', 'core'],
  testing: ['server', 'core'],
};
const OPTIONAL_PEERS = ['@nestjs/*', 'typeorm', 'express', 'ioredis', 'redis'];

function importDirections([part, allowed]) {
  const forbidden = (name) => name !== part && !allowed.includes(name);
  const parts = Object.keys(MAY_IMPORT).filter(forbidden).join('|');
  const peers = OPTIONAL_PEERS.filter(forbidden).join('|').replace('*', '.*');
  const patterns = [
    { regex: `/(${parts})/src/`, message: `Imports run downward only: not from ${part}.` },
    { regex: `^(${peers})(/|$)`, message: `Importing ${part} must not load this optional peer.` },
    { regex: '/src/(?!(index|internal)\\.js$)', message: 'Enter a part by index or internal.' },
    { regex: '^nestjs-webauthn', message: 'Parts import each other by relative path.' },
  ];
  return {
    files: [`packages/${part}/src/**/*.ts`],
    ignores: ['**/*.spec.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '**/build', 'coverage', '**/*.generated.ts'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: { Buffer: 'readonly', console: 'readonly', process: 'readonly', URL: 'readonly' },
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: {
      sourceType: 'commonjs',
      globals: { __dirname: 'readonly', process: 'readonly' },
    },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['{packages,examples}/*/src/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      // An in-memory implementation of an asynchronous interface has nothing to await.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: ['error', 'always', { null: 'ignore' }],
    },
  },
  Object.entries(MAY_IMPORT).map(importDirections),
  {
    files: ['examples/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/packages/', message: 'Examples use the public imports only.' }] },
      ],
    },
  },
);
