import type { Outcome } from '../../model/outcome.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { tryParse } from '../../standards/cursor.ts';
import { parseRequirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import { type Destination, placeFor, type RequirementList } from './add-place.ts';
import { addToFile, requirementsInFile } from './edit-in-file.ts';
import { addToList, requirementsInList } from './edit-toml-list.ts';
import { InputEdits } from './input-edits.ts';
import { type Addition, combined, isSameSlot, parseAddition } from './requirement-edit.ts';

export interface AddRequest extends Destination {
  requirements: string[];
  why?: string;
}

function added(text: string, { keys }: RequirementList, addition: Addition): string {
  if (!keys) return addToFile(text, addition);
  if (!tryParse(parseRequirement, addition.text)) {
    fail('usage', `\`pyproject.toml\` cannot hold \`${addition.text}\``, {
      hints: ['write `name @ URL`, or put a path or an editable in an `.in` file'],
    });
  }
  return addToList(text, keys, addition);
}

export function add(
  snapshot: Snapshot,
  venvs: Venv[],
  tools: Tools,
  request: AddRequest,
  write: boolean,
): Promise<Outcome> {
  const edits = new InputEdits(snapshot);
  const requirementsAt = ({ path, keys }: RequirementList) =>
    keys
      ? requirementsInList(edits.textOf(path), keys)
      : requirementsInFile(edits.textOf(path)).map(({ requirement }) => requirement);
  for (const addition of combined(request.requirements.map((typed) => parseAddition(typed, request.why)))) {
    const holds = (place: RequirementList): boolean => requirementsAt(place).some((old) => isSameSlot(old, addition));
    const place = placeFor(snapshot, venvs, request, holds);
    edits.edit(place.path, (text) => added(text, place, addition), addition.text + (addition.why ?? ''));
  }
  return edits.lock(venvs, tools, write);
}
