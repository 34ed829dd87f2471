import type { Inputs } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { placeholdersIn } from '../../requirements/locations.ts';
import type { Origin } from '../../requirements/parse.ts';
import { fail } from '../../support/diagnostics.ts';

/** The lines in which a placeholder may stand. */
export function locationLines(inputs: Inputs, venv: Venv): Origin[] {
  const { lines, options } = inputs.ofVenv(venv);
  return [...lines.filter(({ source }) => source), ...options].map(({ origin }) => origin);
}

/** pip would send an unset placeholder to the server as it stands. */
export function requireVariables(origins: Origin[], env: NodeJS.ProcessEnv): void {
  for (const origin of origins) {
    const unset = placeholdersIn(origin.text).find((name) => !env[name]);
    if (unset) {
      fail('unset-variable', `the environment variable \`${unset}\` is not set`, {
        sites: [origin],
        hints: ['set it; under tox, list it in `pass_env` too'],
      });
    }
  }
}
