// Points `[tool.setuptools.dynamic]` at the targets' locks or at their unlocks.
import { extname } from 'node:path';
import { parse } from 'smol-toml';
import type { Project } from '../project/config.ts';
import { dynamicFiles, setuptoolsProblems } from '../project/dynamic-files.ts';
import type { Target } from '../project/workspace.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Reader } from '../requirements/reader.ts';
import type { Document } from '../snippets/edit.ts';
import type { Region } from '../snippets/regions.ts';
import { selectRegions } from '../snippets/select.ts';
import { fail, ReqsError } from '../support/diagnostics.ts';

export type Side = 'lock' | 'unlock';

/** A target's file as `pyproject.toml` names it. */
export interface Mention {
  written: string;
  target: Target;
  side: Side | 'input';
  /** Where the suffix is in the text. */
  from: number;
  to: number;
}

const COMMENT_OR_STRING =
  /#[^\r\n]*|"""(?:\\[\s\S]|[^\\])*?"{3,5}|'''[\s\S]*?'{3,5}|"(?:\\.|[^"\\\r\n])*"|'[^'\r\n]*'/g;

function mentionAt(token: string, index: number, root: string, targets: Target[]): Mention[] {
  const suffix = /(\.[\w-]+)["']+$/.exec(token);
  if (token.startsWith('#') || !suffix?.[1]) return [];
  const written = String(parse(`value = ${token}`).value);
  const path = resolvePath(root, written);
  const target = targets.find(({ input, lock, unlock }) => [input, lock, unlock].includes(path));
  if (!target) return [];
  const from = index + suffix.index;
  const side = path === target.lock ? 'lock' : path === target.unlock ? 'unlock' : 'input';
  return [{ written, target, side, from, to: from + suffix[1].length }];
}

const withSuffixes = (text: string, mentions: Mention[], suffixOf: (mention: Mention) => string): string =>
  mentions.reduceRight(
    (result, mention) => result.slice(0, mention.from) + suffixOf(mention) + result.slice(mention.to),
    text,
  );

/** The region that may change: the chosen one, the only one, or none when the file has no regions. */
export function chooseRegion({ regions, label }: Document, id: string | undefined): Region | undefined {
  if (regions.length === 0 && id === undefined) return undefined;
  if (regions.length > 1 && id === undefined) {
    const ids = regions.map((region) => region.id ?? `the unnamed one at line ${region.line}`).join(', ');
    fail('usage', `\`${label}\` has several editable regions: ${ids}`, { hints: ['choose one with `--snippet ID`'] });
  }
  return selectRegions(regions, { ids: id === undefined ? [] : [id] }, label)[0];
}

export function findMentions(
  { text, label }: Document,
  region: Region | undefined,
  root: string,
  targets: Target[],
): Mention[] {
  const candidates = [...text.matchAll(COMMENT_OR_STRING)]
    .flatMap((found) => mentionAt(found[0], found.index, root, targets))
    .filter(({ from }) => !region || (from >= region.bodyStart && from < region.bodyEnd));
  // TOML has many ways to write one table. Tagging each string and parsing again shows which ones setuptools reads.
  const tagOf = ({ from }: Mention): string => `.at-${from}`;
  const read = new Set(
    dynamicFiles(parse(withSuffixes(text, candidates, tagOf), { integersAsBigInt: 'asNeeded' })).map((file) =>
      extname(file),
    ),
  );
  const mentions = candidates.filter((mention) => read.has(tagOf(mention)));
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

export function stateOf(mentions: Mention[]): Side | 'mixed' {
  return (['lock', 'unlock'] as const).find((each) => mentions.every(({ side }) => side === each)) ?? 'mixed';
}

/** The new text. Refuses a file that setuptools could not read. */
export function switched(
  { text }: Document,
  mentions: Mention[],
  side: Side,
  project: Project,
  reader: Reader,
): string {
  const suffixOf = ({ target }: Mention): string => extname(target[side]);
  const problems = mentions.flatMap((mention) =>
    setuptoolsProblems(project, mention.written.replace(/\.[\w-]+$/, suffixOf(mention)), reader),
  );
  if (problems.length > 0) throw new ReqsError(...problems);
  return withSuffixes(text, mentions, suffixOf);
}
