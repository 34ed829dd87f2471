import type { Inputs } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { expandPlaceholders, placeholdersIn } from '../../requirements/locations.ts';
import type { Origin } from '../../requirements/parse.ts';
import { ENCODING_HINT, hasCutPassword } from '../../support/credentials.ts';
import { fail } from '../../support/diagnostics.ts';

/** The lines in which a placeholder may stand. */
export function locationLines(inputs: Inputs, venv: Venv): Origin[] {
  const { lines, options } = inputs.ofVenv(venv);
  return [...lines.filter(({ source }) => source), ...options].map(({ origin }) => origin);
}

/** A resolver would take part of such a password for a host or a path, and print it. */
function requireEncodedPassword({ file, line, text }: Origin, env: NodeJS.ProcessEnv): void {
  const inPassword = [...text.matchAll(/:\/\/([^/\s]*)@/g)].flatMap(([, userinfo = '']) => placeholdersIn(userinfo));
  const variable =
    inPassword.find((name) => /[#/?\\\s]/.test(env[name] ?? '')) ??
    placeholdersIn(text).find(() => hasCutPassword(expandPlaceholders(text, env)));
  if (!variable && !hasCutPassword(text)) return;
  const subject = variable ? `with the value of \`${variable}\`, this URL` : 'this URL';
  fail('malformed-line', `${subject} has a bad port, or a password with a character that ends it early`, {
    // The line's comment may be the rest of the password.
    sites: [{ file, line }],
    hints: [ENCODING_HINT],
  });
}

/** Checks locations before any program sees them. pip would send an unset placeholder to the server as it stands. */
export function requireVariables(origins: Origin[], env: NodeJS.ProcessEnv): void {
  for (const origin of origins) {
    const unset = placeholdersIn(origin.text).find((name) => !env[name]);
    if (unset) {
      fail('unset-variable', `the environment variable \`${unset}\` is not set`, {
        sites: [origin],
        hints: ['set it; under tox, list it in `pass_env` too'],
      });
    }
    requireEncodedPassword(origin, env);
  }
}
