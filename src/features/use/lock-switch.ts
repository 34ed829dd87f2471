// Points `[tool.setuptools.dynamic]` at the targets' locks or at their unlocks.
import { extname } from 'node:path';
import { parse } from 'smol-toml';
import type { Project } from '../../project/config.ts';
import { dynamicFileEntries, setuptoolsProblems } from '../../project/dynamic-files.ts';
import { spanAt } from '../../project/toml-positions.ts';
import type { Target } from '../../project/workspace.ts';
import { resolvePath } from '../../requirements/locations.ts';
import type { Reader } from '../../requirements/reader.ts';
import { fail, failOnErrors } from '../../support/diagnostics.ts';
import { pathKey, relativePosix } from '../../support/paths.ts';
import { listOf, quoted } from '../../support/words.ts';
import { type Document, splice } from '../snippets/edit.ts';
import type { Region } from '../snippets/regions.ts';
import { selectRegions } from '../snippets/select.ts';

export type Side = 'lock' | 'unlock';

/** A target's file as `pyproject.toml` names it. */
export interface NamedFile {
  written: string;
  target: Target;
  side: Side | 'input';
  /** Where the string is in the text, with its quotes. */
  from: number;
  to: number;
}

const sideAt = (target: Target, path: string): NamedFile['side'] | undefined =>
  (['lock', 'unlock', 'input'] as const).find((side) => pathKey(target[side]) === pathKey(path));

const stringIn = (token: string): string => String(parse(`value = ${token}`).value);

/** The region that may change: the chosen one, the only one, or none when the file has no regions. */
export function chooseRegion(document: Document, id: string | undefined): Region | undefined {
  const { regions, label } = document;
  if (regions.length === 0 && id === undefined) return undefined;
  if (regions.length > 1 && id === undefined) {
    const ids = regions.map((region) => region.id ?? `the unnamed one at line ${region.line}`).join(', ');
    fail('usage', `\`${label}\` has several editable regions: ${ids}`, { hints: ['choose one with `--snippet ID`'] });
  }
  return selectRegions(document, { ids: id === undefined ? [] : [id] })[0];
}

export function findMentions(
  document: Document,
  region: Region | undefined,
  root: string,
  targets: Target[],
): NamedFile[] {
  const { text, label } = document;
  const mentions = dynamicFileEntries(parse(text, { integersAsBigInt: 'asNeeded' }))
    .flatMap(({ written, path }): NamedFile[] => {
      const file = resolvePath(root, written);
      const target = targets.find((each) => sideAt(each, file));
      const side = target && sideAt(target, file);
      return side ? [{ written, target, side, ...spanAt(document, path) }] : [];
    })
    .filter(({ from }) => !region || (from >= region.bodyStart && from < region.bodyEnd))
    .sort((a, b) => a.from - b.from);
  if (mentions.length > 0) return mentions;
  return fail(
    'dynamic-file',
    `${region ? 'the editable region' : `\`${label}\``} names no target's file in \`[tool.setuptools.dynamic]\``,
    {
      sites: [{ file: label, line: region?.line }],
      hints: ['add one, as in `dependencies = { file = ["requirements/prod.unlock"] }`'],
    },
  );
}

export function stateOf(mentions: NamedFile[]): Side | 'mixed' {
  return (['lock', 'unlock'] as const).find((each) => mentions.every(({ side }) => side === each)) ?? 'mixed';
}

function requireOneLock({ target }: NamedFile, reader: Reader): void {
  if (target.neighbours.length === 0) return;
  const locks = [target, ...target.neighbours].map(({ lock }) => quoted(reader.label(lock)));
  fail('dynamic-file', `\`${target.name}\` has several locks, and a package can publish only one`, {
    details: [`they are ${listOf(locks.sort())}`],
    hints: ['name the one that you mean in `[tool.setuptools.dynamic]`, or make one lock with `universal = true`'],
  });
}

/** The TOML string for the target's file on `side`. Where a new suffix is enough, the user's spelling stays. */
function switchedToken(token: string, mention: NamedFile, side: Side, root: string): string {
  if (mention.side === side) return token;
  const path = mention.target[side];
  const suffixed = token.replace(/\.[\w-]+(?=["']+$)/, () => (/^\.[\w-]+$/.test(extname(path)) ? extname(path) : ''));
  const isEnough = pathKey(resolvePath(root, stringIn(suffixed))) === pathKey(path);
  return isEnough ? suffixed : JSON.stringify(relativePosix(root, path));
}

/** The new text. Refuses a file that setuptools could not read. */
export function switched(
  { text }: Document,
  mentions: NamedFile[],
  side: Side,
  project: Project,
  reader: Reader,
): string {
  if (side === 'lock') for (const mention of mentions) if (mention.side !== side) requireOneLock(mention, reader);
  const tokenOf = (mention: NamedFile): string =>
    switchedToken(text.slice(mention.from, mention.to), mention, side, project.root);
  const problems = mentions.flatMap((mention) =>
    setuptoolsProblems(project, stringIn(tokenOf(mention)), reader, [], mention.written),
  );
  failOnErrors(problems);
  return splice(
    text,
    mentions.map((mention) => ({ ...mention, text: tokenOf(mention) })),
  );
}
