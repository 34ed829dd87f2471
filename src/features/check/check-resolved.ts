import { createTwoFilesPatch } from 'diff';
import { placeOf } from '../../lockfile/formats/compiled/pin-text.ts';
import { parseLock } from '../../lockfile/parse-lock.ts';
import { recordedScope } from '../../lockfile/venv-environment.ts';
import { editsOf, type FileEdit, type Outcome } from '../../model/outcome.ts';
import type { Pin } from '../../model/pin.ts';
import { installTheSame } from '../../model/same-pins.ts';
import { fetchInputs } from '../../pipeline/fetch.ts';
import { plainRequest } from '../../pipeline/plan.ts';
import { planFix } from '../../pipeline/plan-fix.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import type { Venv } from '../../project/workspace.ts';
import { isLocal } from '../../requirements/locations.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { error, isError } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import { check } from './check.ts';

const withLf = (text = ''): string => text.replaceAll('\r\n', '\n');

/** One pin for a folder's two spellings: its path, and the named `file:` URL that pip-compile makes of it. */
const byPlace = ({ source, ...pin }: Pin): Pin =>
  source && isLocal(source)
    ? { ...pin, name: '', source: { kind: 'path', location: placeOf(source), editable: source.editable } }
    : { ...pin, source };

function patchOf({ label, before, content }: FileEdit): string {
  const patch = createTwoFilesPatch(`a/${label}`, `b/${label}`, withLf(before), withLf(content), undefined, undefined, {
    context: 2,
  });
  return patch.slice(patch.indexOf('--- '));
}

/** `check`, and then a resolution that is not written, which sees what an offline check cannot. */
export async function checkResolved(
  start: Snapshot,
  venvs: Venv[],
  tools: Tools,
): Promise<Outcome & { diff?: string }> {
  const snapshot = await fetchInputs(start, venvs, tools);
  const { workspace, reader, locks } = snapshot;
  const offline = check(snapshot, venvs);
  const resolved = await planFix(snapshot, { ...plainRequest(venvs), force: true }, tools);

  const blamed = new Set(offline.diagnostics.filter(isError).flatMap(({ sites }) => sites.map(({ file }) => file)));
  const pinsDiffer = ({ path, label, before = '', content }: FileEdit): boolean => {
    const target = workspace.targets.find(({ lock }) => lock === path);
    const pinsIn = (text: string): Pin[] =>
      parseLock(text, label, target?.project.root ?? reader.base).pins.map(byPlace);
    const { marker } = target?.venvs.length === 1 ? recordedScope(target.firstVenv, locks) : { marker: undefined };
    return target !== undefined && !installTheSame(pinsIn(before), pinsIn(content), marker);
  };
  // A file that differs only in comments, order or spelling is as good as the new one.
  const matters = (edit: FileEdit): boolean => edit.before === undefined || blamed.has(edit.label) || pinsDiffer(edit);
  const results = resolved.venvs.map((venv) => ({ ...venv, edits: venv.edits.filter(matters) }));
  const edits = editsOf(results);
  const differences = edits.filter(pinsDiffer).map(({ label }) =>
    error('stale-lock', `\`${label}\` differs from what the resolver gives now`, {
      sites: [{ file: label }],
      hints: ['run `reqs fix --force`'],
    }),
  );
  const failedOffline = new Set(offline.venvs.filter(({ status }) => status === 'failed').map(({ name }) => name));
  return {
    venvs: results.map((venv) => ({
      ...venv,
      status: venv.status === 'failed' || failedOffline.has(venv.name) || venv.edits.length > 0 ? 'failed' : 'current',
    })),
    diagnostics: uniqueDiagnostics([
      ...offline.diagnostics.filter(({ code }) => code !== 'unverified'),
      ...resolved.diagnostics,
      ...differences,
    ]),
    diff: edits.map(patchOf).join('') || undefined,
  };
}
