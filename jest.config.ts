import type { Config } from 'jest';

const config: Config = {
  testMatch: ['<rootDir>/spec/**/*.spec.ts'],
  transform: { '\\.ts$': ['ts-jest', { diagnostics: { ignoreCodes: [151002] } }] },
  // The source names its imports as they are after the build.
  moduleNameMapper: { '^(\\.\\.?/.*)(?<!/dist/.*)\\.js$': '$1' },
  modulePathIgnorePatterns: ['<rootDir>/bench/'],
  globalSetup: '<rootDir>/spec/support/state.ts',
  setupFiles: ['<rootDir>/spec/support/no-script.ts'],
  restoreMocks: true,
  maxWorkers: '100%',
  testTimeout: 120_000,
};

export default config;
