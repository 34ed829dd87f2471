// @ts-check
// V8 compiles a function when it is first called. This saves what the warm-up made it compile. A warm-up that fails
// costs only speed, so it does not stop the build; a test holds it to succeed.
import { writeFileSync } from 'node:fs';
import { scripts } from '../bin/reqs.js';
import { warmUp } from './warm-up.js';

await warmUp();
for (const [path, script] of scripts) writeFileSync(path, script.createCachedData());
