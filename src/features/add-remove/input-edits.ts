// Edits to the user's own files, which are written together with the locks that follow from them, or not at all.

import { editsOf, type FileEdit, type Outcome, unchanged } from '../../model/outcome.ts';
import { type Plan, plainRequest } from '../../pipeline/plan.ts';
import { planFix } from '../../pipeline/plan-fix.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { missingFolder } from '../../solve/venv/venv-context.ts';
import { heedSignals } from '../../support/cleanup.ts';
import { getOrCompute, unique } from '../../support/collections.ts';
import { type Diagnostic, fail, isError } from '../../support/diagnostics.ts';
import { splitLines } from '../../support/encoding.ts';
import { type Output, writeAll } from '../../support/files.ts';
import { decodeText, encodeText, type TextFile } from '../../support/text-file.ts';
import type { Tools } from '../../tools/tools.ts';

/** A failure may cite a line that the user will not find, since the edit is then not written. */
function withUnwrittenNoted(diagnostic: Diagnostic, edits: FileEdit[]): Diagnostic {
  const isCited = ({ label, before = '', content }: FileEdit): boolean =>
    diagnostic.sites.some(
      ({ file, line }) => file === label && line && splitLines(before)[line - 1] !== splitLines(content)[line - 1],
    );
  const notes = edits
    .filter(isCited)
    .map(({ label }) => `line numbers in \`${label}\` include the edit, which was not saved`);
  return { ...diagnostic, details: [...diagnostic.details, ...notes] };
}

export class InputEdits {
  private readonly files = new Map<string, { original: TextFile; text: string }>();

  constructor(private readonly snapshot: Snapshot) {}

  private open(path: string): { original: TextFile; text: string } {
    const { reader } = this.snapshot;
    return getOrCompute(this.files, path, () => {
      const original = decodeText(reader.bytes(path) ?? Buffer.alloc(0), reader.label(path));
      return { original, text: original.text };
    });
  }

  textOf(path: string): string {
    return this.open(path).text;
  }

  /** `adding` is the new text that the change brings in. */
  edit(path: string, change: (text: string) => string, adding = ''): void {
    const draft = this.open(path);
    if (draft.original.encoding === 'bytes' && /[^ -~]/.test(adding)) {
      const label = this.snapshot.reader.label(path);
      fail('unreadable-file', `\`${label}\` is not UTF-8, so only ASCII can be added to it`, {
        sites: [{ file: label }],
        hints: ['save it as UTF-8'],
      });
    }
    draft.text = change(draft.text);
  }

  /** Each changed file as text, for the report, and as bytes in its own encoding. */
  private changed(): { edit: FileEdit; output: Output }[] {
    return [...this.files]
      .filter(([, { original, text }]) => text !== original.text)
      .map(([path, { original, text }]) => {
        const edit = { path, label: this.snapshot.reader.label(path), content: text, before: original.text };
        return { edit, output: { ...edit, content: encodeText(original, text) } };
      });
  }

  /** Locks the venvs as if the edits were made, then writes everything if all of them succeeded. */
  async lock(venvs: Venv[], tools: Tools, write: boolean): Promise<Outcome & Pick<Plan, 'next'>> {
    const changed = this.changed();
    const outputs = changed.map(({ output }) => output);
    const inputEdits = changed.map(({ edit }) => edit);
    const snapshot = this.snapshot.with({ files: outputs });
    const editsReadBy = (venv: Venv): FileEdit[] => {
      const read = snapshot.inputs.ofVenv(venv).targets.flatMap(({ files }) => [...files].map(({ path }) => path));
      return inputEdits.filter(({ path }) => read.includes(path));
    };

    const asked = venvs.filter((venv) => editsReadBy(venv).length > 0 || missingFolder(venv).length === 0);
    const { venvs: locked, diagnostics, next } = await planFix(snapshot, plainRequest(asked), tools);
    if (diagnostics.some(isError)) {
      const failed = locked.map((venv) => unchanged(venv, 'failed'));
      return { venvs: failed, diagnostics: diagnostics.map((each) => withUnwrittenNoted(each, inputEdits)), next };
    }
    await heedSignals();
    if (write) writeAll([...outputs, ...editsOf(locked)]);
    const unread = inputEdits.filter((edit) => !asked.some((venv) => editsReadBy(venv).includes(edit)));
    return {
      diagnostics,
      next,
      venvs: locked.map((outcome, at) => {
        const own = asked.filter(({ ownName }) => ownName === outcome.name).flatMap(editsReadBy);
        const edits = [...unique(own), ...(at === 0 ? unread : []), ...outcome.edits];
        return { ...outcome, edits, status: edits.length > 0 ? 'updated' : 'current' };
      }),
    };
  }
}
