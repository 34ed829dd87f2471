// A local package must come out as it would from a clean checkout, whatever earlier builds left in its folder.
import { join } from 'node:path';
import { fail } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { relativePosix } from '../../support/paths.ts';
import { firstFew } from '../../support/words.ts';
import { filesOfEarlierBuilds, withNewBuildFolders } from '../../tools/installers/build-folders.ts';
import { readInstalled } from '../../tools/installers/installed-packages.ts';
import type { Install } from '../../tools/installers/open-installer.ts';
import { fileClock } from '../../tools/installers/sync-state.ts';
import type { ToolContext } from '../../tools/tool-context.ts';
import { buildFolderOf, isReleaseOf } from './pin-sources.ts';

export function withCleanBuilds(install: Install, sites: string[], { env, root }: ToolContext): Install {
  return async (pins, options) => {
    const builds = pins.flatMap((pin) => {
      const folder = buildFolderOf(pin, env);
      return folder ? { pin, folder } : [];
    });
    const folders = builds.map(({ folder }) => folder);
    const startedAt = fileClock();
    await withNewBuildFolders(folders, env, (variables) => install(pins, { ...options, env: variables }));
    const packages = builds.length > 0 ? readInstalled(sites) : [];
    for (const { pin, folder } of builds) {
      for (const built of packages.filter((each) => isReleaseOf(pin, each, env))) {
        const files = filesOfEarlierBuilds(folder, built, startedAt);
        if (files.length === 0) continue;
        const label = relativePosix(realPath(root), join(folder, 'build'));
        fail(
          'broken-install',
          `\`${built.name}\` was installed with files that an earlier build left in \`${label}\``,
          {
            package: built.name,
            details: firstFew(files),
            hints: [`remove \`${label}\`, and run \`reqs sync\` again`],
          },
        );
      }
    }
  };
}
