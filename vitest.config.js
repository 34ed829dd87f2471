import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const UNIT = 'test/**/*.unit.test.js';
const FULL = 'test/**/*.full.test.js';

// `--mode full` adds the slow files, and tells the other tests to try both resolvers and more seeds.
export default defineConfig(({ mode }) => {
  const isFull = mode === 'full';
  const shared = {
    env: isFull ? { REQS_TEST_FULL: '1' } : {},
    // Generous, since a loaded machine is no failure. Speed is the benchmark's business.
    testTimeout: 240_000,
    hookTimeout: 240_000,
    isolate: false,
    setupFiles: 'test/support/temporary-folder.js',
  };
  const unit = { name: 'unit', include: [UNIT] };
  const endToEnd = {
    name: 'end-to-end',
    include: ['test/**/*.test.js'],
    exclude: isFull ? [UNIT] : [UNIT, FULL],
    globalSetup: 'test/support/setup.js',
  };
  return {
    test: {
      // One more than the cores, since some tests wait for a resolver's retries.
      maxWorkers: availableParallelism() + 1,
      projects: [unit, endToEnd].map((project) => ({ test: { ...shared, ...project } })),
    },
  };
});
