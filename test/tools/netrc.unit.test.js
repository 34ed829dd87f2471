import { expect, test } from 'vitest';
import { loginIn } from '../../src/tools/index/netrc.ts';

test('.netrc has comments, macros and a default', () => {
  const text =
    '# machine a login no\nmachine b login x\nmacdef init\nmachine a login no\n\ndefault login y password machine';
  expect(['a', 'b'].map((host) => loginIn(text, host))).toEqual(['y:machine', 'x:']);
});
