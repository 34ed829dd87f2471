// pre-commit's requirements-txt-fixer sorts a file by the start of each line, and takes a comment to belong to the
// line after it. So each line that it moves takes along the `# via` note of the entry before.
import type { CompiledFile } from './compiled-file.ts';
import type { Layout } from './layout.ts';

/** Whether the lines are in that order where the tool's own may be another. The notes then prove nothing. */
export function isSortedByHook({ requirements }: CompiledFile, { unsafe }: Layout): boolean {
  const hasBarePath = requirements.some(({ requirement, editable }) => !requirement.name && !editable);
  const names = requirements.map(({ requirement }) => requirement.name);
  const hasUnsafeEarly = names.some(
    (name, at) => at > 0 && !unsafe.includes(name) && unsafe.includes(names[at - 1] ?? ''),
  );
  if (!hasBarePath && !hasUnsafeEarly) return false;
  const keys = requirements.map(({ origin }) => origin.text.toLowerCase().replace(/[\s;=].*/s, ''));
  return keys.every((key, at) => (keys[at - 1] ?? '') <= key);
}
