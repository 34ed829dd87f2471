/** Whether this is `npm run test:full`. */
export const IS_FULL = Boolean(process.env.REQS_TEST_FULL);

/** The rows of a table that only the full tier runs. */
export const inFullTier = (...rows) => (IS_FULL ? rows : []);

/** For a test that is not about the resolver: uv, and in the full tier pip-compile too, which costs four times as much. */
export const TIER_RESOLVERS = [...inFullTier('pip-compile'), 'uv'];

/** So many seeds from 0 on, by tier. `REQS_TEST_SEEDS=10` gives ten times as many. */
export const seeds = (usual, full = usual) => [
  ...Array((IS_FULL ? full : usual) * (process.env.REQS_TEST_SEEDS ?? 1)).keys(),
];
