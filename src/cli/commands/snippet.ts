import { fstatSync } from 'node:fs';
import { resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { type Document, type Insert, withBodies, withoutRegions, withRegions } from '../../features/snippets/edit.ts';
import { withEditedText } from '../../features/snippets/editor.ts';
import { type Selector, selectRegions } from '../../features/snippets/select.ts';
import { type LibraryPlace, libraryPlace, readDocument, updateDocument } from '../../features/snippets/store.ts';
import { type MarkerFlags, stylesFor } from '../../features/snippets/styles.ts';
import { parseWhere } from '../../features/snippets/where.ts';
import { diagnosticsOf, fail } from '../../support/diagnostics.ts';
import { decodeText } from '../../support/text-file.ts';
import { plural } from '../../support/words.ts';
import { printDiagnostics } from '../report/print.ts';
import { bodiesOutput, regionLine, regionsJson } from '../report/snippets.ts';
import { print, safe, write } from '../report/terminal.ts';
import { countFromOne, examples, formatFlag } from './options.ts';
import { runSync } from './snippet-sync.ts';

interface Flags extends MarkerFlags {
  file?: string;
  where?: string;
}

const STDIN = 'standard input';

const placeOf = ({ file }: Flags): LibraryPlace =>
  file === undefined ? libraryPlace(process.env) : { path: resolve(file), label: file };

const documentOf = (flags: Flags): Document => readDocument(placeOf(flags), stylesFor(flags));

const selectorOf = (ids: string[], { where }: Flags): Selector => ({
  ids,
  where: where === undefined ? undefined : parseWhere(where),
});

const readStdin = async (): Promise<Insert> => ({ ...decodeText(await buffer(process.stdin), STDIN), label: STDIN });

async function selectorFromStdin(ids: string[], flags: Flags): Promise<Selector> {
  const isChosen = ids.length > 0 || flags.where !== undefined || process.stdin.isTTY;
  return selectorOf(isChosen ? ids : (await readStdin()).text.split(/\s+/).filter(Boolean), flags);
}

function list(ids: string[], flags: Flags & { format: string }): void {
  const document = documentOf(flags);
  const { where = Boolean } = selectorOf(ids, flags);
  const regions = (ids.length > 0 ? selectRegions(document, { ids }) : document.regions).filter(where);
  print('stdout', flags.format === 'json' ? [regionsJson(document, regions)] : regions.map(regionLine));
}

async function show(ids: string[], flags: Flags): Promise<void> {
  const selector = await selectorFromStdin(ids, flags);
  const document = documentOf(flags);
  write('stdout', bodiesOutput(document, selectRegions(document, selector), process.stdout.isTTY));
}

async function set(ids: string[], flags: Flags): Promise<void> {
  const selector = selectorOf(ids, flags);
  try {
    const body = await readStdin();
    const changed = await updateDocument(placeOf(flags), stylesFor(flags), (document) =>
      withBodies(
        document,
        selectRegions(document, selector).map((region) => [region, body]),
      ),
    );
    print('stdout', [changed ? 'REPLACED' : 'NO_CHANGE']);
  } catch (cause) {
    const diagnostics = diagnosticsOf(cause);
    printDiagnostics(diagnostics);
    print('stdout', [diagnostics[0]?.code === 'no-region' ? 'NO_MATCH' : 'VALIDATE_FAIL']);
    process.exitCode = 1;
  }
}

async function add(flags: Flags & { at?: number }): Promise<void> {
  const styles = stylesFor(flags);
  const insert = (text: Insert): Promise<boolean> =>
    updateDocument({ ...placeOf(flags), mayBeMissing: true }, styles, (document) =>
      withRegions(document, text, styles, flags.at),
    );
  if (process.stdin.isTTY) await withEditedText(process.env, insert);
  else await insert(await readStdin());
}

async function remove(ids: string[], flags: Flags): Promise<void> {
  const selector = await selectorFromStdin(ids, flags);
  // A search that found nothing must not come to mean "the only region". A terminal or the null device is no list.
  if (selector.ids.length === 0 && !selector.where && !fstatSync(0).isCharacterDevice()) {
    fail('no-region', `${STDIN} names no region, so nothing was removed`, { hints: ['give an ID, or `--where`'] });
  }
  await updateDocument(placeOf(flags), stylesFor(flags), (document) =>
    withoutRegions(document, selectRegions(document, selector)),
  );
}

function check(ids: string[], flags: Flags): void {
  const document = documentOf(flags);
  if (ids.length > 0 || flags.where !== undefined) selectRegions(document, selectorOf(ids, flags));
  print('stdout', [`${safe(document.label)}: ${plural(document.regions.length, 'region')}, well formed`]);
}

export function register(program: Command): void {
  const snippet = program
    .command('snippet')
    .description('read and edit marked regions of text files')
    .addHelpText('after', examples('reqs snippet list', 'reqs snippet sync'));
  const subcommand = (name: string, description: string, example: string): Command =>
    snippet
      .command(name)
      .description(description)
      .option('-f, --file <file>', 'the file (default: your library)')
      .option('--comment <token>', 'what starts a comment (default: #)')
      .option('--prefix <prefix>', 'read only tagged regions with this prefix')
      .option('--begin <word>', 'the opening word of a tagged region (default: BEGIN)')
      .option('--end <word>', 'the closing word of a tagged region (default: END)')
      .addHelpText('after', examples(`reqs snippet ${name} ${example}`));
  const selecting = (...args: Parameters<typeof subcommand>): Command =>
    subcommand(...args)
      .argument('[id...]')
      .option('--where <expression>', 'select by tags, id and content');

  selecting('list', 'list the regions', '--format json')
    .addOption(formatFlag(['text', 'json']))
    .action(list);
  selecting('show', 'print bodies; IDs may come on standard input', `--file Caddyfile --where 'kind == "site"'`).action(
    show,
  );
  selecting('set', 'replace a body with standard input', 'urllib3_cap < body.txt').action(set);
  subcommand('add', 'add whole regions from standard input, or in $EDITOR', '< regions.txt')
    .option('--at <line>', 'insert at this line (default: append)', countFromOne('Give a line number, counted from 1.'))
    .action(add);
  selecting('remove', 'remove regions; IDs may come on standard input', 'urllib3_cap').action(remove);
  selecting('check', 'verify the markers', '--file pyproject.toml').action(check);
  subcommand('sync', "fill the regions of the project's .in files from the library", '--check')
    .option('-p, --path <path>', 'a project folder or its pyproject.toml, searched upward', '.')
    .option('--check', 'only report; exit 1 if a region differs')
    .action((flags: Flags & { path: string; check?: boolean }) => runSync(placeOf(flags), stylesFor(flags), flags));
}
