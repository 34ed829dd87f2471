// A `setup.py` may answer differently on each Python, and all venvs read one answer. So it is asked on the Python of
// every venv that reads it, whichever are being fixed, and the answers are merged under markers.
import { expectedEnvironment } from '../lockfile/venv-environment.ts';
import { mergedAnswers, type PythonAnswer } from '../project/back-end-answer.ts';
import type { Venv } from '../project/workspace.ts';
import { groupBy } from '../support/collections.ts';
import { type Diagnostic, diagnosticsOf } from '../support/diagnostics.ts';
import { askBackEnd, hasOwnPython } from '../tools/resolver/back-end.ts';
import type { ResolverContext } from '../tools/resolver/resolver.ts';

export interface Answers {
  /** Absent when no Python gave an answer. */
  metadata?: string;
  /** A build that fails on one Python stops only the venvs of that Python. */
  failures: Map<Venv, Diagnostic[]>;
}

/** `context` is that of the first of the `readers`, which is the venv being fixed. */
export async function askOnEachPython(
  folder: string,
  readers: [Venv, ...Venv[]],
  context: ResolverContext,
): Promise<Answers> {
  const answers: PythonAnswer[] = [];
  const failures: Answers['failures'] = new Map();
  async function ask(venvs: Venv[], on: ResolverContext, python?: string): Promise<void> {
    try {
      answers.push({ python, metadata: await askBackEnd(on, folder) });
    } catch (cause) {
      for (const venv of venvs) failures.set(venv, diagnosticsOf(cause));
    }
  }
  // One after the other, since the builds share the project's folder.
  for (const [python, venvs] of groupBy(readers, (venv) => expectedEnvironment(venv).python)) {
    const [{ name: venvName, folder: venvFolder, settings }] = venvs;
    const on = {
      ...context,
      venvName,
      folder: venvFolder,
      settings: { ...context.settings, python_version: settings.python_version },
    };
    if ((python || venvs[0] === readers[0]) && (await hasOwnPython(on))) await ask(venvs, on, python);
  }
  if (answers.length === 0 && !failures.has(readers[0])) await ask([readers[0]], context);
  return { metadata: answers.length > 0 ? mergedAnswers(answers) : undefined, failures };
}
