// The released Jest settings, with the released tests for roots and today's packages behind the imports.
import { ROOT } from './tree.js';

export default {
  rootDir: ROOT,
  roots: ['<rootDir>/build/released/test', '<rootDir>/test/released'],
  // Ours end in `.check.ts`, which keeps `npm test` from them: they need the tree.
  testRegex: '\\.(spec|check)\\.ts$',
  testEnvironment: '<rootDir>/test/released/environment.js',
  testTimeout: 30_000,
  maxWorkers: 1,
  workerIdleMemoryLimit: '1GB',
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { useESM: true, tsconfig: '<rootDir>/test/tsconfig.json', diagnostics: false },
    ],
  },
  resolver: '<rootDir>/test/support/resolver.cjs',
  moduleNameMapper: {
    '^\\./site\\.js$': '<rootDir>/test/released/with-old-texts.ts',
    '^nestjs-webauthn$': '<rootDir>/packages/nest/src/index.ts',
    '^nestjs-webauthn/(\\w+)$': '<rootDir>/packages/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
};
