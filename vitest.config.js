import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/setup.js',
    // Generous, since a loaded machine is no failure. Speed is the benchmark's business.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    maxWorkers: '100%',
    isolate: false,
  },
});
