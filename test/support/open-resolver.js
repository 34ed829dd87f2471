import { parse } from 'smol-toml';
import { withDefaults } from '../../src/project/settings.ts';
import { parseRequirementsText } from '../../src/requirements/parse.ts';
import { parseRequirement } from '../../src/standards/requirement.ts';
import { openResolver } from '../../src/tools/resolver/open.ts';
import { createRunCaches } from '../../src/tools/run-caches.ts';
import { CHECKOUT } from './sandbox.js';
import { inFullTier } from './tiers.js';

export const OLDEST_UV = { PATH: `${CHECKOUT}.tools/oldest-uv/bin:/usr/bin:/bin` };

/** pip-compile, uv and, in the full tier, the oldest uv, as options for a `Sandbox` with further variables. */
export const TOOLS = [
  ['pip-compile', (env) => ({ resolver: 'pip-compile', env })],
  ['uv', (env) => ({ resolver: 'uv', env })],
  ...inFullTier(['the oldest uv', (env) => ({ resolver: 'uv', env: { ...env, ...OLDEST_UV } })]),
];

/** `-c oak==1` is a constraint. */
export function demand(text) {
  const role = text.startsWith('-c ') ? 'constraint' : 'requirement';
  return { ...parseRequirement(text.replace(/^-c /, '')), role };
}

/** The sandbox's resolver itself, for what one call to it gives. */
export function open(sandbox, { options = '', ...context } = {}) {
  const opened = openResolver({
    env: { XDG_CONFIG_HOME: sandbox.home, XDG_CACHE_HOME: sandbox.home, ...sandbox.env },
    log: { step() {}, progress() {}, info() {}, debug() {} },
    timeoutSeconds: 60,
    provision: false,
    venvName: '.venv',
    folder: sandbox.path('.venv'),
    root: sandbox.root,
    pyproject: parse(sandbox.read('pyproject.toml')),
    settings: withDefaults(sandbox.settings),
    options: parseRequirementsText(options, 'a.in').entries,
    placeholders: [],
    revalidate: false,
    caches: createRunCaches(),
    ...context,
  });
  return { ...opened, solve: (...lines) => opened.resolver.solve({ demands: lines.map(demand) }) };
}

export const versionsIn = ({ pins }) => pins.map(({ name, version }) => `${name}==${version}`).join(' ');

export const wordsOf = (remarks) =>
  remarks.map(({ warning }) => [warning.code, warning.message, ...warning.hints].join(' | '));
