/** @jest-config-loader-options {"transpileOnly": true} */
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

// These specs import their packages at once, and so cannot skip themselves.
const hasIntegrations =
  existsSync('test/integrations/node_modules') || process.env.WEBAUTHN_NO_SKIP === '1';
if (!hasIntegrations) console.error('Skipped test/integrations: run "npm install" there.');

const config: Config = {
  roots: ['<rootDir>/packages', '<rootDir>/test'],
  testRegex: '\\.spec\\.ts$',
  testPathIgnorePatterns: ['/node_modules/', ...(hasIntegrations ? [] : ['/test/integrations/'])],
  testTimeout: 30_000,
  // One more than the cores, since many tests wait for a browser, a server or a time-out.
  maxWorkers: Math.min(availableParallelism() + 1, 6),
  // Node never frees a test file's ES modules, so a worker is replaced when full.
  workerIdleMemoryLimit: '1GB',
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { useESM: true, tsconfig: '<rootDir>/test/tsconfig.json', diagnostics: false },
    ],
  },
  testRunner: '<rootDir>/test/runner/run-file.js',
  testSequencer: '<rootDir>/test/runner/sequencer.js',
  injectGlobals: false,
  globalSetup: '<rootDir>/scripts/bundle-browser.js',
  resolver: '<rootDir>/test/support/resolver.cjs',
  moduleNameMapper: {
    '^nestjs-webauthn$': '<rootDir>/packages/nest/src/index.ts',
    '^nestjs-webauthn/(\\w+)$': '<rootDir>/packages/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};

export default config;
