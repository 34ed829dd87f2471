import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/setup.js',
    // Generous, since a loaded machine is no failure. Speed is the benchmark's business.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    // One more than the cores, since some tests wait for a resolver's retries.
    maxWorkers: availableParallelism() + 1,
    isolate: false,
  },
});
