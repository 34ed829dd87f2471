import { run } from '../../scripts/python.js';
import { installTools } from '../../scripts/tools.js';

export default function setup() {
  installTools();
  run(process.execPath, ['scripts/build.js']);
}
