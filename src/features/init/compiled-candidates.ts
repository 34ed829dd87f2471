// Works out how each compiled file was made, and leaves out those that reqs could not make in the same way.

import { basename } from 'node:path';
import { type CommandOption, switchOf, type Tool, valuesOf } from '../../lockfile/formats/compiled/compile-command.ts';
import { configuredOptions, workingFolder } from '../../lockfile/formats/compiled/compiled-file.ts';
import { isRemote, resolvePath } from '../../requirements/locations.ts';
import { tableAt } from '../../support/collections.ts';
import { warning } from '../../support/diagnostics.ts';
import { isFile } from '../../support/files.ts';
import { listOf, quoted } from '../../support/words.ts';
import type { CompiledCandidate } from './candidate.ts';
import { type InitContext, notCarriedOver } from './context.ts';
import { absolutePathWarnings, misreadPath } from './local-paths.ts';
import { hiddenCommand, hiddenInput, laterEdit, notLowest } from './lock-doubts.ts';
import { inferEnvironment, pinsForElsewhere } from './lock-environment.ts';
import { filesRead, inputsOfCommand, inputsOfNotes, type LockInputs } from './lock-inputs.ts';
import { settingsOf, withPipArguments } from './lock-settings.ts';
import { toolOf } from './lock-tool.ts';
import { classifyLost } from './lost-options.ts';
import { isExported } from './other-locks.ts';
import { ADOPT_THERE, pinForElsewhere } from './other-platform.ts';
import { type FoundLock, withoutSuffix } from './requirement-files.ts';
import { lostUvSettings } from './uv-settings.ts';
import { type LockVerdict, leftOut, RECOMPILE } from './verdict.ts';

const isScript = (path: string): boolean => path.endsWith('.py') && basename(path) !== 'setup.py';

function whyInputsUnusable({ path, lock }: FoundLock, inputs: LockInputs, { reader }: InitContext) {
  const out = (reason: string, remedy = RECOMPILE): LockVerdict => leftOut(lock.label, reason, remedy);
  const read = filesRead(inputs);
  const missing = read.find((each) => !isRemote(each) && !isFile(each));
  if (missing) {
    const name = basename(missing) === '-' ? 'standard input' : `${quoted(reader.label(missing))}, which is not here`;
    return out(`it was compiled from ${name}`);
  }
  if (inputs.files.length + inputs.groups.length === 0 && !inputs.build)
    return out('nothing says what it was compiled from');
  if (read.includes(path))
    return out('it was compiled onto itself', 'move the lines that you ask for to an `.in` file, and compile that');
  const script = read.find(isScript);
  if (!script) return undefined;
  return out(
    `it was compiled from the script ${quoted(reader.label(script))}, whose inline metadata reqs does not read`,
    "move the script's dependencies to an `.in` file, and compile that",
  );
}

function whyUnaccounted(
  candidate: CompiledCandidate,
  shaping: string[],
  context: InitContext,
): LockVerdict | undefined {
  const { lock } = candidate.compiled;
  if (shaping.length > 0) {
    const reason = `no setting stands for ${listOf(shaping)}, so \`fix\` might write other pins`;
    return leftOut(lock.label, reason, 'compile it without the options and settings that reqs lacks');
  }
  const [pin] = candidate.compiled.tool ? pinsForElsewhere(lock.pins, candidate.settings, context) : [];
  return pin ? leftOut(lock.label, pinForElsewhere(pin.name), ADOPT_THERE) : misreadPath(candidate, context);
}

function optionsOf({ file }: FoundLock, tool: Tool | undefined, context: InitContext): CommandOption[] {
  const given = file.command?.options ?? [];
  const isConfigured = tool && switchOf(given, 'config') !== false;
  const configured = isConfigured ? configuredOptions(tool, context.reader.base, context.pyproject) : [];
  const hasSources = 'sources' in tableAt(context.pyproject, 'tool', 'uv');
  return withPipArguments([...configured, ...given]).filter(({ name }) => hasSources || !name.startsWith('no-sources'));
}

/** A candidate, or else the verdict that leaves the file out. */
export function compiledCandidate(found: FoundLock, context: InitContext): CompiledCandidate | LockVerdict {
  const { reader, pyproject } = context;
  const { path, file, lock } = found;
  if (isExported(found)) return leftOut(lock.label, 'it is an exported list, with no inputs of its own');
  const folder = workingFolder(file, path, reader.base) ?? reader.base;
  const named =
    file.command && inputsOfCommand(file.command.inputs, optionsOf(found, file.tool, context), folder, reader.base);
  const inputs = named ?? inputsOfNotes(found, reader, pyproject);
  const unusable = whyInputsUnusable(found, inputs, context);
  if (unusable) return unusable;
  const tool = toolOf(found, inputs, context);
  const options = optionsOf(found, tool, context);
  const { settings: given, lost } = settingsOf(found, tool, options);
  if (inputs.overrides.length > 0) given.overrides = inputs.overrides.map((each) => reader.label(each));
  const { settings, doubts } = inferEnvironment(found, inputs, given, context);
  const ofUv = tool === 'uv' ? lostUvSettings(options, settings.universal ?? false, context) : [];
  const { shaping, steering } = classifyLost([...lost, ...ofUv], settings);
  if (steering.length > 0) doubts.push(`a pin depends on ${listOf(steering, 'or')}, which no setting stands for`);
  doubts.push(...hiddenCommand(found, tool, options), ...hiddenInput(found, inputs, context));
  doubts.push(...laterEdit(found), ...notLowest(settings));
  const hasKnownInputs =
    file.command?.inputs.every((each) => isRemote(each) || isFile(resolvePath(folder, each))) ?? false;
  const compiled = { ...found, tool, options, lost, folder, doubts, hasKnownInputs };
  const candidate = { stem: withoutSuffix(path), inputs, settings, compiled };
  return whyUnaccounted(candidate, shaping, context) ?? candidate;
}

/** Warns of what is lost of the command, and says how it was read. */
export function reportCompilation(candidate: CompiledCandidate, context: InitContext): void {
  const { compiled, inputs, settings } = candidate;
  const { reader, found, warnings } = context;
  const { lock, file, lost, tool, options, hasKnownInputs } = compiled;
  const { label } = lock;
  const sources = [...inputs.files.map((each) => reader.label(each)), ...inputs.groups.map((name) => `group ${name}`)];
  const python = settings.python_version ? ` for Python ${settings.python_version}` : '';
  const why = hasKnownInputs ? 'says its header' : 'to judge by its name and notes';
  found.push(`${label}: compiled${tool ? ` by ${tool}` : ''}${python} from ${sources.join(', ')}, ${why}`);
  warnings.push(...lost.map((option) => notCarriedOver(option, label)));
  const sites = [{ file: label }];
  if (tool && !file.command && valuesOf(options, 'custom-compile-command').length === 0) {
    const message = 'these locks have a custom command or none, so options that leave no trace were not carried over';
    const hints = ['look in the command that makes them for a cooldown, an index or a platform'];
    warnings.push(warning('not-carried-over', message, { sites, hints }));
  }
  if (settings.hashes && lock.pins.some(({ source, hashes }) => source && hashes.length === 0)) {
    const message = 'these locks have hashes, and a repository or a folder that has none, so pip would refuse them';
    warnings.push(warning('unhashable', message, { sites, hints: ['install them with uv'] }));
  }
  warnings.push(...absolutePathWarnings(candidate, context));
}
