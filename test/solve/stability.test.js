import { RESOLVERS } from '../support/sandbox.js';
import { scenarios } from '../support/scenario.js';

const X = { 'x 1': [], 'x 2': [], 'x 3': [] };
const Y = { 'y 1': [], 'y 2': [] };
const G = { 'g 1': ['x<2'], 'g 2': ['x>=2'] };

scenarios({
  "a parent's pin that blocks a new bound is freed, and no other": {
    index: { 'x 1': [], 'x 2': [], ...Y, 'g 1': ['x<2'], 'g 2': ['x'], 'top 1': ['g'], 'top 2': ['g'] },
    files: { 'a.in': 'top\ny\nx>=2', 'a.lock': 'g==1\ntop==1\nx==1\ny==1\n' },
    steps: [
      {
        pins: { 'a.lock': 'g==2 top==1 x==2 y==1' },
        says: [/upgraded +g 1 -> 2 \(major; g 1 needs x<2, which `x>=2` \(a.in:3\) rules out/, /upgraded +x 1 -> 2/],
      },
    ],
  },
  'adding a requirement moves nothing else, even for its newest release': {
    index: { ...X, ...Y, 'new 1': ['x'], 'new 2': ['x>=2'] },
    files: { 'a.in': 'new\nw', 'a.lock': 'w==1\nx==1\ny==1\n' },
    steps: [{ release: { 'w 1': ['x', 'y'] }, pins: { 'a.lock': 'new==1 w==1 x==1 y==1' }, never: 'graded' }],
  },
  'locks that disagree meet at the highest pin that works': {
    index: { ...X, 'x 4': [], ...Y, 'y 3': [], 'cap 1': ['x<4'] },
    files: { 'a.in': 'x\ny', 'b.in': 'x\ny\ncap', 'a.lock': 'x==4\ny==1\n', 'b.txt': 'x==2  # via cap\ny==2\n' },
    steps: [
      { run: 'fix --dry-run --hide-fixed', never: 'to agree' },
      {
        run: 'fix --hide-fixed --show-fixed',
        pins: { 'a.lock': 'x==2 y==2', 'b.lock': 'cap==1 x==2 y==2' },
        says: /downgraded x 4 -> 2 \(major; to agree/,
      },
    ],
  },
  'a pin that has left the index is freed': {
    resolvers: RESOLVERS,
    index: { ...X, ...Y },
    files: { 'a.in': 'x\ny', 'a.lock': 'gone==1\nx==1.5\ny==1\n' },
    steps: [{ pins: { 'a.lock': 'x==3 y==1' }, says: [/x 1.5 -> 3 .*is gone/, /removed +gone 1/] }],
  },
  'a lock with conflict markers is rebuilt from both sides': {
    index: { ...X, ...Y },
    files: { 'a.in': 'x\ny', 'a.lock': '<<<<<<< ours\nx==1\ny==1\n=======\nx==2\n>>>>>>> theirs\n' },
    steps: [{ run: 'check', exit: 1, says: 'git conflict markers' }, { pins: { 'a.lock': 'x==2 y==1' } }],
  },
  '-P moves one package and what it needs, and -U moves all': {
    index: { ...X, ...Y, 'My_G 1': ['x<2'], 'My_G 2': ['x>=2'], 'My_G 3': ['x>=2'] },
    files: { 'a.in': 'my-g\ny', 'b.in': 'my-g', 'a.lock': 'my-g==1\nx==1\ny==1\n' },
    steps: [
      { run: 'fix -P MY.G<3', pins: { 'a.lock': 'my-g==2 x==3 y==1', 'b.lock': 'my-g==2 x==3' } },
      { run: 'fix -P my_g', pins: { 'a.lock': 'my-g==3 x==3 y==1', 'b.lock': 'my-g==3 x==3' } },
      { run: 'fix -P x<3', pins: { 'a.lock': 'my-g==3 x==2 y==1' } },
      { run: 'fix -P my-h', unchanged: true, says: ['no lock has `my-h`', 'did you mean `my-g`'] },
      { run: 'fix -U', pins: { 'a.lock': 'my-g==3 x==3 y==2' }, never: 'no longer fits' },
      {
        release: { 'z 1': [], 'z 2': [] },
        write: { 'b.in': 'z' },
        run: 'fix -P z<2',
        pins: { 'b.lock': 'z==1' },
        never: 'no lock',
      },
    ],
  },
  '-P says when a dependant holds the package': {
    index: { ...X, ...G },
    files: { 'a.in': 'g', 'a.lock': 'g==1\nx==1\n    # via g\n' },
    steps: [
      { run: 'fix -P x', pins: { 'a.lock': 'g==1 x==1' }, says: '`x` stays at 1' },
      { run: 'fix -P x>5', exit: 1, says: 'the command line asks for x>5' },
    ],
  },
});
