// The folders of the venvs that `init` plans.

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { groupBy, unique } from '../../support/collections.ts';
import { isFile } from '../../support/files.ts';
import type { PlannedTarget } from './plan-targets.ts';
import { withoutSuffix } from './requirement-files.ts';
import { meaningfulParts } from './short-names.ts';

/** The venv that is there already, or else the usual name. */
export function mainVenvName(root: string): string {
  const names = ['.venv', 'venv', ...readdirSync(root).sort()];
  return names.find((name) => isFile(join(root, name, 'pyvenv.cfg'))) ?? '.venv';
}

function namesFor({ name, settings, candidates: [{ compiled }] }: PlannedTarget): string[] {
  const path = compiled && !Array.isArray(settings.python_version) ? withoutSuffix(compiled.lock.label) : name;
  const parts = meaningfulParts(path);
  const { python_version, python_platform } = settings;
  const own = parts.at(-1) ?? (name.startsWith('requirements') ? 'main' : name.replaceAll('/', '-'));
  const python = typeof python_version === 'string' ? [`${own}-py${python_version}`] : [];
  const platform = typeof python_platform === 'string' ? [`${own}-${python_platform}`] : [];
  return unique([own, parts.slice(-2).join('-'), ...platform, ...python, parts.join('-'), name.replaceAll('/', '-')]);
}

/** The first venv is `main`. Each other is named after the target given for it, as briefly as tells it from the rest. */
export function venvNames(main: string, others: PlannedTarget[]): string[] {
  const choices = others.map((target) => namesFor(target).filter(Boolean));
  const wanted = groupBy(choices.flat(), String);
  const taken = new Set<string>();
  const names = choices.map((own) => {
    const free = own.filter((name) => !taken.has(name));
    let name = free.find((each) => wanted.get(each)?.length === 1) ?? free[0];
    for (let count = 2; !name || taken.has(name); count++) name = `${own[0]}-${count}`;
    taken.add(name);
    return `${main}-${name}`;
  });
  return [main, ...names];
}
