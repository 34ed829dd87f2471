// A local package as a source of requirements: each of its lists as a file, with links to what that list names.
import { dirname } from 'node:path';
import type { Declared, Link, LinkFacts, ListFile, ListName } from '../requirements/declared.ts';
import { resolvePath } from '../requirements/locations.ts';
import type { Origin, RequirementEntry } from '../requirements/parse.ts';
import { emptyFile, type Reader } from '../requirements/reader.ts';
import { normalizeName } from '../standards/names.ts';
import { getOrCompute, tableAt } from '../support/collections.ts';
import { type Diagnostic, error } from '../support/diagnostics.ts';
import { isFile } from '../support/files.ts';
import { pathKey } from '../support/paths.ts';
import { didYouMean, listOf, quoted } from '../support/words.ts';
import { type BackEndAnswer, backEndAnswer, metadataFileIn } from './back-end-answer.ts';
import { setupFilesIn, type TomlFile } from './pyproject.ts';
import {
  DEPENDENCIES,
  describeList,
  emptyContent,
  howGiven,
  type Mention,
  namesOfKind,
  readList,
} from './pyproject-lists.ts';
import type { Target } from './workspace.ts';

/** Stands for all the extras where only a back end knows their names. */
const EVERY_EXTRA = '*';

export function unknownName(kind: 'extra' | 'group', { written, origin }: Mention, known: string[]): Diagnostic {
  const table = kind === 'extra' ? '[project.optional-dependencies]' : '[dependency-groups]';
  const choices = known.length > 0 ? `choose from ${listOf(known.map(quoted))}` : `define it in \`${table}\``;
  return error(`unknown-${kind}`, `there is no ${kind} \`${written}\``, {
    sites: [{ ...origin, comment: undefined }],
    hints: [...didYouMean(written, known), choices],
  });
}

/** The target that writes a file, which a package's metadata may name. */
export const targetWriting = (targets: Target[], path: string): Target | undefined =>
  targets.find(({ lock, unlock }) => [lock, unlock].some((output) => pathKey(output) === pathKey(path)));

export class PackageSource {
  readonly folder: string;
  private readonly answer: BackEndAnswer | undefined;
  private readonly lists = new Map<string, Declared>();

  constructor(
    readonly toml: TomlFile,
    private readonly reader: Reader,
    private readonly targets: Target[],
  ) {
    this.folder = dirname(toml.path);
    this.answer = backEndAnswer(this.folder, reader);
  }

  /** False for a `pyproject.toml` that only configures tools. */
  get isPackage(): boolean {
    const { data } = this.toml;
    return 'project' in data || 'build-system' in data || setupFilesIn(this.folder).length > 0;
  }

  needsBackEnd = (kind: ListName['kind']): boolean => howGiven(this.toml, kind) === 'back-end';

  /** As written, or `undefined` while only the back end knows them. See `linkTo` for `withinAnswer`. */
  namesOf(kind: 'extra' | 'group', withinAnswer = false): string[] | undefined {
    return withinAnswer || this.needsBackEnd(kind) ? this.answer?.extras : namesOfKind(this.toml, kind);
  }

  mayHave(kind: 'extra' | 'group', written: string, withinAnswer = false): boolean {
    return this.namesOf(kind, withinAnswer)?.map(normalizeName).includes(normalizeName(written)) ?? true;
  }

  linksToAllExtras(origin: Origin): Link[] {
    const names = this.needsBackEnd('extra') ? [EVERY_EXTRA] : namesOfKind(this.toml, 'extra').map(normalizeName);
    return names.map((name) => this.linkTo({ kind: 'extra', name }, origin));
  }

  /**
   * An include of one of the lists. What an answer names is taken from that answer too (`withinAnswer`),
   * so that the lines which `check` can see are the same with the answer and without it.
   */
  linkTo(list: ListName, origin: Origin, facts: LinkFacts = {}, withinAnswer = false): Link {
    const isAsked = !withinAnswer && this.needsBackEnd(list.kind);
    const fromBackEnd = withinAnswer || isAsked;
    const wanted = list.name === EVERY_EXTRA ? 'extras' : describeList(list);
    const path = fromBackEnd ? metadataFileIn(this.folder) : this.toml.path;
    const label = `${this.reader.label(path)} (${wanted})`;
    const key = `${path}\0${wanted}\0${fromBackEnd}`;
    const declared = () => getOrCompute(this.lists, key, () => this.read(list, { path, label }, origin, fromBackEnd));
    return {
      ...facts,
      entry: { kind: 'include', flag: '-r', written: wanted, origin },
      from: this.toml,
      to: { path: key, label, declared },
      unread: isAsked ? { folder: this.folder, wanted, answered: Boolean(this.answer) } : undefined,
    };
  }

  private read(
    list: ListName,
    place: { path: string; label: string },
    askedAt: Origin,
    fromBackEnd: boolean,
  ): Declared {
    const content = fromBackEnd ? (this.answer?.contentOf(list) ?? emptyContent()) : readList(this.toml, list);
    const written = fromBackEnd ? this.answer?.name : tableAt(this.toml.data, 'project').name;
    const packageName = typeof written === 'string' ? written : undefined;
    // In `[build-system] requires`, the package's own name means an earlier release, and not its own lists.
    const isItself = ({ requirement }: RequirementEntry): boolean =>
      list.kind !== 'build' && requirement.name === normalizeName(packageName ?? '');
    const links = content.files.map((file) => this.linkToFile(file));
    const diagnostics = [...content.diagnostics];
    const follow = (kind: 'extra' | 'group', mention: Mention, facts?: LinkFacts): void => {
      if (!this.mayHave(kind, mention.written, fromBackEnd))
        diagnostics.push(unknownName(kind, mention, this.namesOf(kind, fromBackEnd) ?? []));
      else links.push(this.linkTo({ kind, name: normalizeName(mention.written) }, mention.origin, facts, fromBackEnd));
    };
    for (const group of content.groups) follow('group', group);
    for (const { requirement, origin } of content.entries.filter(isItself)) {
      const facts = { marker: requirement.marker, mayLoop: true };
      links.push(this.linkTo(DEPENDENCIES, origin, facts, fromBackEnd));
      for (const extra of requirement.extras) follow('extra', { written: extra, origin }, facts);
    }
    if (list.name === EVERY_EXTRA)
      for (const extra of this.answer?.extras ?? []) follow('extra', { written: extra, origin: askedAt });
    const file: ListFile = {
      ...emptyFile(place),
      entries: content.entries.filter((entry) => !isItself(entry)),
      list: { ...list, packageName, fromBackEnd },
    };
    return { file, links, diagnostics };
  }

  /** A lock or an unlock stands for its target's lines, since this very run may rewrite it. */
  private linkToFile({ written, origin }: Mention): Link {
    const link: Link = { entry: { kind: 'include', flag: '-r', written, origin }, from: this.toml, mayLoop: true };
    const path = resolvePath(this.folder, written);
    const target = targetWriting(this.targets, path);
    // The back end reads this very file, so only a support file's unlock is left for the graph to look up.
    if (!target) return path.endsWith('.unlock') ? link : { ...link, to: { path, label: this.reader.label(path) } };
    const { input, unlock, table } = target;
    const hasOwnLines = isFile(input) || Boolean(table && table.files.length + table.groups.length > 0);
    const output = pathKey(path) === pathKey(unlock) ? 'unlock' : 'lock';
    return { ...link, mayLoop: hasOwnLines, to: { path: input, label: this.reader.label(input), output } };
  }
}
