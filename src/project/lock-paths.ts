// Where a target's lock goes: beside its `.in` file, with its cell in the name, or where `lock_path` says.

import { basename, dirname } from 'node:path';
import { resolvePath } from '../requirements/locations.ts';
import { unique } from '../support/collections.ts';
import { fail, type Site } from '../support/diagnostics.ts';
import type { WriteDestination } from '../support/files.ts';
import { isInside, relativePosix } from '../support/paths.ts';
import type { Project, VenvTable } from './config.ts';
import { cellLabel } from './matrix.ts';

/** Placeholders for a cell's Python and platform in a path. No real path holds a NUL. */
export const [ANY_PYTHON, ANY_PLATFORM] = ['\0python\0', '\0platform\0'];

export interface LockPlace {
  lock: string;
  /** The path with `*` for what differs between cells, so that a report can name all their locks at once. */
  lockPattern: string;
  /** Where the lock would be without the matrix or `lock_path`: places to look for old pins, best first. */
  earlierLocks: string[];
  /** The paths that it would have in any other cell, with `ANY_PYTHON` and `ANY_PLATFORM` in them. */
  lockShapes: string[];
}

/** The line that decides where a target's lock goes. */
export function lockPathSite({ targetTables }: Project, venv: VenvTable, stem: string): Site {
  const own = targetTables.get(stem);
  return (own?.lock_path ? own : venv).siteOf('lock_path');
}

function whyUnusable(
  { root }: Project,
  { settings }: VenvTable,
  lock: string,
  { real }: WriteDestination,
): string | undefined {
  if (!isInside(root, dirname(real))) return 'is outside the project';
  if (/(?:^|\/)\.git(?:\/|$)/i.test(relativePosix(root, real))) return "is among git's own files";
  if (/\.(?:in|unlock|toml|py|cfg)$/i.test(lock)) return 'is named like another kind of file';
  return settings.overrides?.some((file) => resolvePath(root, file) === lock) ? 'is an overrides file' : undefined;
}

export function lockPlaceOf(
  project: Project,
  venv: VenvTable,
  stem: string,
  placeOf: (path: string) => WriteDestination,
): LockPlace {
  const { settings, cell } = venv;
  const { python_version, python_platform, universal, lock_suffix } = settings;
  const template = project.targetTables.get(stem)?.lock_path ?? settings.lock_path;
  const beside = (label = ''): string => stem + (label && `-${label}`) + lock_suffix;
  const refuse = (message: string, hint: string): never =>
    fail('bad-config', message, { sites: [lockPathSite(project, venv, stem)], hints: [hint] });

  const [dir, name] = [relativePosix(project.root, dirname(stem)), basename(stem)];
  function filled(text: string, python?: string, platform?: string): string {
    const fields = { dir, name, python, platform };
    const path = text.replace(
      /\{(\w+)\}/g,
      (_, field: keyof typeof fields) =>
        fields[field] ??
        refuse(
          `\`lock_path\` has \`{${field}}\`, but the venv \`${venv.tableName}\` declares none`,
          `set \`python_${field === 'python' ? 'version' : field}\`, or take the field out`,
        ),
    );
    return resolvePath(project.root, path);
  }

  const platform = universal ? 'universal' : python_platform;
  const lock = template ? filled(template, python_version, platform) : beside(cell?.label);
  const problem =
    template && (/[/\\]$/.test(template) ? 'is a folder' : whyUnusable(project, venv, lock, placeOf(lock)));
  if (problem) {
    refuse(
      `\`lock_path\` gives \`${relativePosix(project.root, lock)}\`, which ${problem}`,
      'name a file of its own inside the project, as in "locks/{name}.txt"',
    );
  }
  const [anyPython, anyPlatform] = [cell?.python && '*', cell?.platform && '*'];
  const labels = [
    cell?.label,
    cellLabel(python_version, python_platform),
    cellLabel(python_version),
    cellLabel(undefined, python_platform),
  ];
  const anyLabels = [cellLabel(ANY_PYTHON, ANY_PLATFORM), cellLabel(ANY_PYTHON), ANY_PLATFORM];
  const shapes = [...(template ? [filled(template, ANY_PYTHON, ANY_PLATFORM)] : []), ...anyLabels.map(beside)];
  return {
    lock,
    lockShapes: python_version || python_platform ? shapes : [],
    lockPattern: template
      ? filled(template, anyPython ?? python_version, anyPlatform ?? platform)
      : beside(cellLabel(anyPython, anyPlatform)),
    earlierLocks: unique([...labels.filter(Boolean), ''].map(beside)).filter((path) => path !== lock),
  };
}
