// Loaded with `node --require`, this makes a process take itself for the machine in `PLAYED_MACHINE`.
const os = require('node:os');

const [system, processor] = process.env.PLAYED_MACHINE.split('-');
Object.assign(os, { platform: () => system, machine: () => processor });
require('node:module').syncBuiltinESMExports();
