import { basename, dirname, join } from 'node:path';
import { lockProblems } from '../checks/lock-problems.ts';
import { editFor } from '../lockfiles/edits.ts';
import { type Outcome, unchanged } from '../lockfiles/outcome.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { pinKey } from '../resolvers/pins.ts';
import { demandOf } from '../resolvers/resolver.ts';
import type { Session } from '../runs/session.ts';
import { groupBy, uniqueBy } from '../support/collections.ts';
import { fail, isError, ReqsError, warning } from '../support/diagnostics.ts';
import { writeAll } from '../support/files.ts';
import { renderPylock } from './pylock.ts';

/** PEP 751 allows no dot in the middle part of the name. */
const pylockPath = ({ stem }: Target): string =>
  join(dirname(stem), `pylock.${basename(stem).replaceAll('.', '-')}.toml`);

/** Writes a `pylock.<target>.toml` beside each lock, with that lock's versions. */
export async function exportPylocks(session: Session, venvs: Venv[], write: boolean): Promise<Outcome> {
  const { workspace, reader, options } = session;
  for (const [path, [first, second]] of groupBy(workspace.targets, pylockPath)) {
    if (second)
      fail(
        'bad-config',
        `\`${first.name}\` and \`${second.name}\` would both be exported to \`${reader.label(path)}\``,
        { hints: ['rename one'] },
      );
  }
  const outcome: Outcome = { venvs: [], diagnostics: [...workspace.warnings] };
  for (const venv of venvs) {
    await session.fetchIncludes(venv);
    const { inputs, locks } = session;
    const problems = [...inputs.ofVenv(venv).diagnostics, ...lockProblems(inputs, locks, venv)].filter(isError);
    if (problems.length > 0) throw new ReqsError(...problems);
    const { resolver, secrets, scope } = await session.solver(venv);
    // A shared lock is exported under the first of its venvs that was asked for.
    const targets = venv.targets.filter((target) => target.venvs.find((each) => venvs.includes(each)) === venv);
    const pins = uniqueBy(locks.pinsOf(targets), pinKey);
    const isForked = (name: string): boolean => scope.universal && pins.filter((pin) => pin.name === name).length > 1;
    options.log.step(`${venv.name}: looking up the files of ${pins.length} packages`);
    const artifacts = await resolver.artifacts(
      pins.map((pin) => demandOf(isForked(pin.name) ? pin : { ...pin, marker: undefined }, 'requirement')),
    );
    const edits = targets.flatMap((target) => {
      const lock = locks.of(target);
      const context = { folder: dirname(target.stem), root: target.project.root, secrets };
      const text = renderPylock(lock?.pins ?? [], lock?.header, artifacts, context);
      if (text.includes('${')) {
        const hints = ['substitute the variable before installing from it'];
        outcome.diagnostics.push(
          warning(
            'not-publishable',
            `\`${reader.label(pylockPath(target))}\` holds a placeholder, which installers do not expand`,
            { hints },
          ),
        );
      }
      return editFor(reader, pylockPath(target), text);
    });
    outcome.venvs.push({ ...unchanged(venv, edits.length > 0 ? 'updated' : 'current'), edits });
  }
  if (write) writeAll(outcome.venvs.flatMap(({ edits }) => edits));
  return outcome;
}
