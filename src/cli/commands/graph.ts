import type { Command } from 'commander';
import { includeOverview } from '../../features/graph/graph.ts';
import { GRAPH_FORMATS, graphLines } from '../report/graph.ts';
import { print } from '../report/terminal.ts';
import { addProjectFlags, examples, formatFlag, openWorkspace, type ProjectFlags, requireReadable } from './options.ts';

export function register(program: Command): void {
  addProjectFlags(program.command('graph').description('draw the -r and -c includes'))
    .addOption(formatFlag(GRAPH_FORMATS))
    .addHelpText('after', examples('reqs graph', 'reqs graph --format mermaid'))
    .action((flags: ProjectFlags & { format: (typeof GRAPH_FORMATS)[number] }) => {
      const { snapshot, venvs } = openWorkspace(flags);
      // A picture helps most when an include is broken, so it comes before the errors.
      print('stdout', graphLines(includeOverview(snapshot.inputs, venvs), flags.format));
      requireReadable(snapshot, venvs, flags);
    });
}
