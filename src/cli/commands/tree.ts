import { type Command, InvalidArgumentError } from 'commander';
import { isCalled, type TreeOptions } from '../../features/tree/branches.ts';
import { type TargetTree, targetTrees } from '../../features/tree/tree.ts';
import { uniqueDiagnostics } from '../../project/inputs.ts';
import { normalizeName } from '../../standards/names.ts';
import { type Diagnostic, error, exitStatus, isError } from '../../support/diagnostics.ts';
import { didYouMean } from '../../support/words.ts';
import { printDiagnostics } from '../report/print.ts';
import { colorsFor, print } from '../report/terminal.ts';
import { TREE_FORMATS, type TreeFormat, treeLines } from '../report/tree.ts';
import {
  addProjectFlags,
  countFromOne,
  examples,
  formatFlag,
  openReadableWorkspace,
  type ProjectFlags,
} from './options.ts';

function onePackage(text: string, earlier: string | undefined): string {
  if (!text || earlier) throw new InvalidArgumentError('Give one package.');
  return text;
}

function unknownPackage(trees: TargetTree[], name: string | undefined): Diagnostic[] {
  const all = trees.flatMap(({ packages }) => [...packages.values()]);
  if (name === undefined || all.some((each) => isCalled(each, name))) return [];
  const hints = didYouMean(
    normalizeName(name),
    all.map((each) => each.name),
  );
  return [error('not-locked', `none of these locks has \`${name}\``, { hints })];
}

async function runTree(targets: string[], flags: ProjectFlags & TreeOptions & { format: TreeFormat }): Promise<void> {
  const { snapshot, venvs, tools } = openReadableWorkspace(flags);
  const { trees, diagnostics: found } = await targetTrees(snapshot, venvs, targets, tools);
  const diagnostics = uniqueDiagnostics([...found, ...unknownPackage(trees, flags.invert)]);
  print('stdout', treeLines(trees, flags, flags.format, colorsFor('stdout')));
  printDiagnostics(diagnostics.filter((each) => !flags.quiet || isError(each)));
  process.exitCode = exitStatus(diagnostics);
}

export function register(program: Command): void {
  const command = program
    .command('tree')
    .description('draw the locked packages, and the bound on each')
    .argument('[target...]', "only these targets' locks")
    .option('--invert <package>', 'start from this package, and draw what needs it', onePackage)
    .option('--depth <levels>', 'how many levels to draw', countFromOne('Give a whole number, from 1.'));
  addProjectFlags(command)
    .addOption(formatFlag(TREE_FORMATS))
    .addHelpText(
      'after',
      examples('reqs tree prod --depth 2', 'reqs tree --invert urllib3', 'reqs tree --format mermaid'),
    )
    .action(runTree);
}
