// @ts-check
// Lints or type-checks the project's few Python files. Usage: check-python.js lint|types
import { run } from './python.js';
import { installTools, tool } from './tools.js';

const SOURCE = ['src', 'python'];

installTools();
if (process.argv[2] === 'lint')
  run(tool('ruff'), ['check', '--no-cache', '--select=E,F,B,I', '--line-length=120', ...SOURCE, 'scripts', 'test']);
else run(tool('mypy'), ['--cache-dir=.tools/mypy', '--disallow-untyped-defs', '--follow-imports=skip', ...SOURCE]);
