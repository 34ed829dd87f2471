import { describe, test } from 'vitest';
import { runSyncModel } from '../support/sync-model.js';
import { IS_FULL, seeds, TIER_RESOLVERS } from '../support/tiers.js';

describe.each(TIER_RESOLVERS)('after random changes, sync leaves the files of a fresh install (%s)', (resolver) => {
  const isLong = IS_FULL && resolver === 'uv';
  test.each(isLong ? seeds(4) : seeds(1))('seed %i', (seed) => runSyncModel(resolver, seed, isLong ? 18 : 9), 900_000);
});
