// The metadata of the wheels in `--find-links` folders, of which uv keeps no copy.
import { parseDependency } from '../../model/needs.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { normalizeName } from '../../standards/names.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { memoize } from '../../support/collections.ts';
import { namesIn } from '../../support/files.ts';
import { type Metadata, parseMetadata } from '../metadata.ts';
import { wheelMetadata } from './wheel-metadata.ts';

export class LocalWheels {
  /** Paths by name and version. A later folder wins. */
  private readonly paths = new Map<string, Map<string, string>>();
  private readonly guessed = new Set<string>();
  readonly metadataAt = memoize((path: string): Metadata | undefined => {
    const text = wheelMetadata(path);
    return text ? parseMetadata(text) : undefined;
  });

  constructor(folders: string[]) {
    for (const folder of folders) {
      for (const file of namesIn(folder).filter((each) => each.endsWith('.whl'))) {
        const [written = '', version = ''] = file.split('-', 2);
        const name = normalizeName(written);
        this.paths.set(name, (this.paths.get(name) ?? new Map()).set(version, `${folder}/${file}`));
      }
    }
  }

  metadataOf(name: string, version: string): Metadata | undefined {
    const path = this.paths.get(name)?.get(version);
    return path ? this.metadataAt(path) : undefined;
  }

  /** While uv runs, reads the wheels that it will probably choose: the pinned or newest of each package needed. */
  readAhead(demands: Demand[]): void {
    if (this.paths.size === 0) return;
    const pinned = new Map<string, string>();
    for (const { name, specifiers } of demands)
      if (specifiers[0]?.operator === '==') pinned.set(name, specifiers[0].version);
    const names = demands.filter(({ role }) => role === 'requirement').map(({ name }) => name);
    for (const name of names) {
      if (this.guessed.has(name)) continue;
      this.guessed.add(name);
      const version = pinned.get(name) ?? [...(this.paths.get(name)?.keys() ?? [])].sort(compareVersionTexts).at(-1);
      const needs = (version && this.metadataOf(name, version)?.requiresDist) || [];
      for (const line of needs) for (const need of parseDependency(line)) names.push(need.name);
    }
  }
}
