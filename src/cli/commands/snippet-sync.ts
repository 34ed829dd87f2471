import { dirname } from 'node:path';
import { type LibraryPlace, readDocument } from '../../features/snippets/store.ts';
import type { Style } from '../../features/snippets/styles.ts';
import { planSync, type Sync } from '../../features/snippets/sync.ts';
import { findInFiles } from '../../project/discover.ts';
import { findPyproject } from '../../project/pyproject.ts';
import { where } from '../../support/diagnostics.ts';
import { readBytes, realPath, statOf, writeAll } from '../../support/files.ts';
import { MAX_FILE_BYTES } from '../../support/limits.ts';
import { withFolderLocks } from '../../support/mutex.ts';
import { relativePosix } from '../../support/paths.ts';
import { printDiagnostics } from '../report/print.ts';
import { print, safe } from '../report/terminal.ts';

/** Test data may end in `.in` too, and be binary or huge. */
function isText(path: string): boolean {
  const bytes = (statOf(path)?.size ?? Infinity) <= MAX_FILE_BYTES ? readBytes(path) : undefined;
  return bytes !== undefined && (!bytes.includes(0) || (bytes[0] ?? 0) >= 0xfe);
}

export async function runSync(
  library: LibraryPlace,
  styles: Style[],
  { path, check }: { path: string; check?: boolean },
): Promise<void> {
  const root = dirname(findPyproject(path));
  const files = findInFiles(root).filter(isText);
  const plan = (): Sync =>
    planSync(
      files.map((file) => readDocument({ path: file, label: relativePosix(root, file) }, styles)),
      readDocument(library, styles),
    );
  const apply = (): Sync => {
    const sync = plan();
    writeAll(sync.outputs);
    return sync;
  };
  const { stale, warnings } = check
    ? plan()
    : await withFolderLocks(
        files.map((file) => dirname(realPath(file))),
        apply,
      );
  printDiagnostics(warnings);
  const lines = stale.map((site) =>
    safe(`${where(site)}: ${site.id} ${check ? 'differs from' : 'filled from'} the library`),
  );
  print('stdout', lines.length > 0 ? lines : ['no region needs filling']);
  if (check && stale.length > 0) process.exitCode = 1;
}
