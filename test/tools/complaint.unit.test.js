import { expect, test } from 'vitest';
import { packagesIn } from '../../src/tools/uv/complaint.ts';

test("uv's own words are not taken for packages", () => {
  const derivation = `Because only the following versions of oak are available:
    oak==1
    oak>=2
and oak==1 was yanked (reason: depends on nothing), we can conclude that all versions of elm depend on one of:
    ash{sys_platform == 'linux'}<2
And because one==1 depends on fir and you require yew and box, we can conclude that your requirements are unsatisfiable.`;
  expect(packagesIn(derivation)).toEqual(['oak', 'elm', 'ash', 'one', 'fir', 'yew', 'box']);
});
