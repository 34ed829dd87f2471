// How one lock is laid out. Its header's command and the tool's configuration say so; under a custom command, the
// lock's own content does.
import { dirname } from 'node:path';
import type { Target } from '../../../project/workspace.ts';
import { resolvePath } from '../../../requirements/locations.ts';
import { normalizeName } from '../../../standards/names.ts';
import { realPath } from '../../../support/files.ts';
import { type CommandOption, switchOf, type Tool, valuesOf } from './compile-command.ts';
import { type CompiledFile, configuredOptions, foldersAbove, notedInputs, workingFolder } from './compiled-file.ts';
import type { ToolLine } from './tool-lines.ts';

export const UNSAFE_PACKAGES = ['distribute', 'pip', 'setuptools'];

export interface Layout {
  tool: Tool;
  options: CommandOption[];
  /** Those of `options` that come from the tool's configuration. */
  configured: CommandOption[];
  annotation?: 'split' | 'line';
  keepsExtras: boolean;
  /** For uv. pip-compile always copies the markers of its inputs. */
  keepsMarkers: boolean;
  /** The packages that are resolved, and only named in the footer. */
  omitted: Set<string>;
  /** The packages that pip-compile lists last. */
  unsafe: string[];
  /** The folder that the paths in `# via` notes count from. */
  folder: string;
  /** How the notes spell each file now, by its absolute path. */
  spellings: Map<string, string>;
}

/** Dependabot runs the tool in the lock's folder whatever the header says, so the folder is inferred from the notes. */
function notedPaths(file: CompiledFile, { lock, project }: Target, lines: ToolLine[]) {
  const known = new Set(lines.map((line) => line.file.path));
  const fromCommand = workingFolder(file, lock, project.root);
  const folders = [fromCommand ?? project.root, ...foldersAbove(lock, project.root), ...[...known].map(dirname)];
  const spellings = new Map<string, string>();
  let folder: string | undefined;
  // The command may have gone through a link to a folder.
  const fileAt = (base: string, written: string): string | undefined => {
    const path = resolvePath(base, written);
    return known.has(path) ? path : [realPath(path)].find((real) => known.has(real));
  };
  for (const { written } of notedInputs(file).filter(({ kind }) => kind !== '--override')) {
    const base = folders.find((each) => fileAt(each, written));
    if (!base) continue;
    spellings.set(fileAt(base, written) as string, written);
    folder ??= base;
  }
  return { spellings, folder: folder ?? fromCommand ?? project.root };
}

export function layoutOf(file: CompiledFile, target: Target, lines: ToolLine[]): Layout {
  const { settings, project } = target;
  const { command, requirements } = file;
  const tool = file.tool ?? (settings.lock_style === 'uv' ? 'uv' : 'pip-compile');
  const configured = configuredOptions(tool, project.root, project.pyproject.data);
  const options = [...configured, ...(command?.options ?? [])];
  const pinned = new Set(requirements.map(({ requirement }) => requirement.name));
  const isOnlyContent = !command && requirements.length > 0;

  const wasStripped = isOnlyContent && lines.some(({ name, extras }) => extras.length > 0 && pinned.has(name));
  const strips = switchOf(options, 'strip-extras') ?? (wasStripped || tool === 'uv');
  const style = valuesOf(options, 'annotation-style').at(-1) ?? file.annotation;
  const annotates = switchOf(options, 'annotate') ?? (!isOnlyContent || file.annotation !== undefined);

  const listed = valuesOf(options, 'unsafe-package', 'no-emit-package').map(normalizeName);
  const unsafe = tool === 'uv' ? [] : listed.length > 0 ? listed : UNSAFE_PACKAGES;
  const allowsUnsafe = switchOf(options, 'allow-unsafe') ?? unsafe.some((name) => pinned.has(name));
  const byCommand = tool === 'uv' ? listed : allowsUnsafe || (!command && file.omitted.length === 0) ? [] : unsafe;
  // `exclude` has the unsafe packages by default, and that must not overrule what the lock's own command asks for.
  const bySetting = settings.exclude.filter(
    (name) => !UNSAFE_PACKAGES.includes(name) || !(command || allowsUnsafe || pinned.has(name)),
  );
  return {
    tool,
    options,
    configured,
    annotation: annotates ? (style === 'line' ? 'line' : 'split') : undefined,
    keepsExtras: !strips || requirements.some(({ requirement }) => requirement.extras.length > 0),
    keepsMarkers:
      settings.universal ||
      switchOf(options, 'strip-markers') === false ||
      (isOnlyContent && requirements.some(({ requirement }) => requirement.marker)),
    omitted: new Set([...byCommand, ...bySetting, ...file.omitted.filter((name) => !pinned.has(name))]),
    unsafe,
    ...notedPaths(file, target, lines),
  };
}
