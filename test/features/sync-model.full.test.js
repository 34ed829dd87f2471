import { describe, test } from 'vitest';
import { RESOLVERS } from '../support/sandbox.js';
import { runSyncModel } from '../support/sync-model.js';
import { seeds } from '../support/tiers.js';

describe.each(RESOLVERS)('after random changes, sync leaves the files of a fresh install (%s)', (resolver) => {
  const [count, steps] = resolver === 'uv' ? [4, 18] : [1, 9];
  test.each(seeds(count))('seed %i', (seed) => runSyncModel(resolver, seed, steps), 900_000);
});
