import type { Outcome } from '../../model/outcome.ts';
import type { Session } from '../../pipeline/session.ts';
import type { Venv } from '../../project/workspace.ts';
import { tryParse } from '../../standards/cursor.ts';
import { parseRequirement } from '../../standards/requirement.ts';
import { fail } from '../../support/diagnostics.ts';
import { type Destination, type Place, placeFor } from './add-place.ts';
import { addToFile, requirementsInFile } from './edit-in-file.ts';
import { addToList, requirementsInList } from './edit-toml-list.ts';
import { Drafts } from './input-edits.ts';
import { type Addition, combined, isSameSlot, parseAddition } from './requirement-edit.ts';

export interface AddRequest extends Destination {
  requirements: string[];
  why?: string;
}

function added(text: string, { keys }: Place, addition: Addition): string {
  if (!keys) return addToFile(text, addition);
  if (!tryParse(parseRequirement, addition.text)) {
    fail('usage', `\`pyproject.toml\` cannot hold \`${addition.text}\``, {
      hints: ['write `name @ URL`, or put a path or an editable in an `.in` file'],
    });
  }
  return addToList(text, keys, addition);
}

export function add(session: Session, venvs: Venv[], request: AddRequest, write: boolean): Promise<Outcome> {
  const drafts = new Drafts(session);
  const requirementsAt = ({ path, keys }: Place) =>
    keys
      ? requirementsInList(drafts.textOf(path), keys)
      : requirementsInFile(drafts.textOf(path)).map(({ requirement }) => requirement);
  for (const addition of combined(request.requirements.map((typed) => parseAddition(typed, request.why)))) {
    const holds = (place: Place): boolean => requirementsAt(place).some((old) => isSameSlot(old, addition));
    const place = placeFor(session, venvs, request, holds);
    drafts.edit(place.path, (text) => added(text, place, addition), addition.text + (addition.why ?? ''));
  }
  return drafts.lock(venvs, write);
}
