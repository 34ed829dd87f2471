export default [
  {
    reason: 'A lock from another platform keeps that platform, and gains this one.',
    cases: 'a lock for another Python or platform is made again',
    steps: [5],
    parts: ['a.lock'],
  },
];
