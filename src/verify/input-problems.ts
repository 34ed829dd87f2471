import type { Scope } from '../model/scope.ts';
import type { Inputs, VenvInputs } from '../project/inputs.ts';
import type { Venv } from '../project/workspace.ts';
import { type Option, siteOf } from '../requirements/flatten.ts';
import type { DirectUrl } from '../requirements/locations.ts';
import { normalizeName } from '../standards/names.ts';
import { uniqueBy } from '../support/collections.ts';
import { type Diagnostic, error, isError, warning } from '../support/diagnostics.ts';
import { isFolder } from '../support/files.ts';
import { directConflicts } from './direct-conflicts.ts';
import { tableWarnings } from './table-warnings.ts';

const placeOf = ({ source, value }: Option): string => source?.location ?? value.replace(/\/+$/, '');
const packagesOf = ({ value }: Option): string[] => value.split(',').map((name) => normalizeName(name.trim()));

function contradict(a: Option, b: Option): boolean {
  if (a.name === 'index-url' && b.name === 'index-url') return placeOf(a) !== placeOf(b);
  if (a.name === 'no-index') return b.name === 'index-url' || b.name === 'extra-index-url';
  if (a.name !== 'no-binary' || b.name !== 'only-binary') return false;
  return packagesOf(a).some((name) => name !== ':none:' && packagesOf(b).includes(name));
}

function optionConflicts({ venv, options }: VenvInputs): Diagnostic[] {
  const canContradict = options.filter(({ name }) => /index|binary/.test(name));
  const distinct = uniqueBy(canContradict, (option) => `${option.name} ${placeOf(option)}`);
  return distinct.flatMap((option, index) => {
    const earlier = distinct.slice(0, index).find((other) => contradict(other, option) || contradict(option, other));
    if (!earlier) return [];
    const remedy = option.name === earlier.name ? 'keep one, and give the other as `--extra-index-url`' : 'remove one';
    return error('option-conflict', `\`--${earlier.name}\` and \`--${option.name}\` contradict each other`, {
      venv: venv.name,
      sites: [siteOf(earlier), siteOf(option)],
      hints: [`${remedy}: options hold for the whole venv`],
    });
  });
}

const hasNoHash = ({ kind, editable, location }: DirectUrl): boolean =>
  kind === 'vcs' || editable || (kind === 'path' && isFolder(location));

function unhashableLines({ venv, lines }: VenvInputs): Diagnostic[] {
  if (!venv.settings.hashes) return [];
  const fault = 'a repository or a folder has no hash';
  const hints = ['point at a wheel or an archive, or install this one separately with `pip install --no-deps`'];
  return lines
    .filter(({ role, source }) => role === 'requirement' && source && hasNoHash(source))
    .map((line) => {
      const context = { venv: venv.name, sites: [siteOf(line)], hints };
      // uv writes such a lock, and installs it.
      return venv.settings.lock_style === 'uv'
        ? warning('unhashable', `${fault}, so pip will refuse this lock, though uv takes it`, context)
        : error('unhashable', `${fault}, and \`hashes = true\` needs one for every package`, context);
    });
}

/** All that is wrong with a venv's `.in` files and can be seen offline. */
export function inputProblems(inputs: Inputs, venv: Venv, scope: Scope): Diagnostic[] {
  const loaded = inputs.ofVenv(venv);
  const found = [
    ...optionConflicts(loaded),
    ...unhashableLines(loaded),
    ...directConflicts(inputs, venv, scope),
    ...tableWarnings(inputs, venv),
  ];
  // A missing file keeps its own exit status, which a conflict would override.
  return loaded.diagnostics.some((each) => isError(each) && each.code === 'missing-input')
    ? loaded.diagnostics
    : [...loaded.diagnostics, ...found];
}
