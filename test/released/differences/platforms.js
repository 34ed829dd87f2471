export default [
  {
    reason: 'A lock from another platform keeps that platform, and gains this one.',
    cases: 'a lock for another Python or platform is made again',
    steps: [5],
    parts: ['a.lock'],
  },
  {
    reason: 'An export names its platforms in `environments`, so that no installer takes it on another.',
    cases: 'export overwrites a file that is no pylock only by force',
    parts: ['pylock.a.toml'],
  },
];
