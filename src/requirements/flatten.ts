import { dirname } from 'node:path';
import { combine, formatMarker, type Marker } from '../standards/markers.ts';
import type { Requirement } from '../standards/requirement.ts';
import { type Diagnostic, error, fail, type IncludeStep, type Site, warning } from '../support/diagnostics.ts';
import { statOf } from '../support/files.ts';
import { MAX_DEPTH } from '../support/limits.ts';
import { listIn, type UnreadMetadata } from './declared.ts';
import type { FileNode, Include } from './include-graph.ts';
import { type DirectUrl, isRemote, isUrl, resolvePath, sourceOf } from './locations.ts';
import type { OptionName } from './options.ts';
import type { OwnIndex, PackageIndex } from './package-index.ts';
import type { Entry, OptionEntry, Origin, RequirementEntry } from './parse.ts';
import type { RequirementsFile } from './reader.ts';

export type Role = 'requirement' | 'constraint';

/** What a resolver is asked for. A URL or a path is in `source`; its name may be empty until it is resolved. */
export interface Demand extends Omit<Requirement, 'url'> {
  role: Role;
  source?: DirectUrl;
  /** The URL as written, where `source` has a commit in place of its branch or tag. */
  branchUrl?: string;
}

interface Provenance {
  origin: Origin;
  file: RequirementsFile;
  /** The includes that lead to the file from the target. */
  chain: IncludeStep[];
}

/** A user's requirement or constraint, as one target reaches it. */
export interface Line extends Demand, Provenance {
  hashes: string[];
  /** The index that `[tool.uv.sources]` gives it. */
  index?: PackageIndex;
}

export interface Option extends Provenance {
  /** No file can have a `package-index`: it stands for a setting or a source, and its `value` only describes that. */
  name: OptionName | 'package-index';
  value: string;
  /** Set when the value is a local folder or file. */
  source?: DirectUrl;
  /** Set for a `package-index`. */
  ownIndex?: OwnIndex;
}

export interface Flattened {
  lines: Line[];
  options: Option[];
  files: Set<RequirementsFile>;
  /** Every include that is met, with the role that it gives its lines. The chain ends with the include itself. */
  includes: { include: Include; role: Role; chain: IncludeStep[]; file: RequirementsFile }[];
  remoteIncludes: Include[];
  /** What has to be asked of a build back end, whether or not it has answered. */
  unreadMetadata: (UnreadMetadata & { origin: Origin })[];
  diagnostics: Diagnostic[];
}

export const siteOf = ({ origin, chain }: Provenance): Site => ({ ...origin, chain });

function optionOf({ name, value }: OptionEntry, reached: Provenance, root: string): Option {
  const takesLocation = name === 'find-links' || name === 'index-url' || name === 'extra-index-url';
  if (!takesLocation || isUrl(value)) return { name, value, ...reached };
  // pip looks beside the file first, then in the folder it runs in.
  const beside = dirname(reached.file.path);
  const source = sourceOf(value, false, root);
  if (statOf(resolvePath(beside, value))) source.location = resolvePath(beside, value);
  return { name, value, source, ...reached };
}

/** How a file is reached. `conditions` are the markers of the includes on the way. */
interface IncludeRoute {
  role: Role;
  chain: IncludeStep[];
  fromUnlock: boolean;
  conditions: Marker[];
}

export const nothingFlattened = (): Flattened => ({
  lines: [],
  options: [],
  files: new Set(),
  includes: [],
  remoteIncludes: [],
  unreadMetadata: [],
  diagnostics: [],
});

/**
 * All that a file asks for, itself or through its includes. Whatever is reached through `-c` only constrains.
 * `replaced` has other entries for some files, which count where the file is required and not where it constrains.
 */
export function flatten(start: FileNode, root: string, replaced?: ReadonlyMap<FileNode, Entry[]>): Flattened {
  const flat = nothingFlattened();
  const visited = { requirement: new Map<FileNode, string[][]>(), constraint: new Map<FileNode, string[][]>() };

  function addLine(
    { requirement, editable, hashes, source: given, index }: RequirementEntry,
    { role, conditions }: IncludeRoute,
    reached: Provenance,
  ): void {
    const { name, extras, specifiers, url } = requirement;
    const markers = [...conditions, ...(requirement.marker ? [requirement.marker] : [])];
    const marker = conditions.length > 0 ? combine('and', markers) : requirement.marker;
    const folder = url !== undefined && listIn(reached.file) ? dirname(reached.file.path) : root;
    const source = given ?? (url === undefined ? undefined : sourceOf(url, editable && role === 'requirement', folder));
    if (source?.kind === 'path' && !statOf(source.location)) {
      const hints = ['correct the path, which counts from the folder of `pyproject.toml`'];
      flat.diagnostics.push(
        error('missing-input', `the path \`${url}\` does not exist`, { sites: [siteOf(reached)], hints }),
      );
    }
    flat.lines.push({
      name,
      extras: role === 'constraint' ? [] : extras,
      specifiers,
      marker,
      source,
      ...(index && { index }),
      role,
      hashes,
      ...reached,
    });
  }

  function visit(node: FileNode, route: IncludeRoute): void {
    const { role, chain, fromUnlock, conditions } = route;
    const texts = conditions.map(formatMarker);
    const earlier = visited[role].get(node) ?? [];
    // Skip the file if it was already read under a subset of these markers.
    if (earlier.some((others) => others.every((text) => texts.includes(text)))) return;
    if (earlier.length >= MAX_DEPTH) {
      fail('limit-exceeded', `\`${node.file.label}\` is reached under more than ${MAX_DEPTH} different markers`, {
        sites: chain.slice(-1),
        hints: ['put the markers on the requirements themselves'],
      });
    }
    visited[role].set(node, [...earlier, texts]);
    const { file } = node;
    const firstVisit = !flat.files.has(file);
    flat.files.add(file);
    const entries = role === 'requirement' ? replaced?.get(node) : undefined;
    for (const entry of entries ?? file.entries) {
      const reached = { origin: entry.origin, file, chain };
      // Lines are told apart by their origins, and with an include's marker added this is a different line.
      if (conditions.length > 0) reached.origin = { ...entry.origin };
      if (entry.kind === 'requirement') addLine(entry, route, reached);
      else if (entry.kind === 'option' && firstVisit) flat.options.push(optionOf(entry, reached, root));
    }
    for (const include of node.includes) {
      const { flag, origin } = include.entry;
      if (isRemote(include.path) && firstVisit) flat.remoteIncludes.push(include);
      if (include.unread && firstVisit) flat.unreadMetadata.push({ ...include.unread, origin });
      if (role === 'constraint' && flag === '-r' && !fromUnlock && !include.isDeclared) {
        flat.diagnostics.push(
          warning(
            'ambiguous-line',
            '`-r` inside a constraints file gives constraints here, as in uv; pip would install them',
            {
              sites: [origin],
              hints: ['write `-c` to say so, or include the file with `-r` from a requirements file'],
            },
          ),
        );
      }
      const innerRole = flag === '-c' ? 'constraint' : role;
      const innerChain = [...chain, { file: origin.file, line: origin.line, flag }];
      flat.includes.push({ include, role: innerRole, chain: innerChain, file });
      if (!include.node) continue;
      visit(include.node, {
        role: innerRole,
        chain: innerChain,
        fromUnlock: fromUnlock || include.output === 'unlock',
        conditions: include.marker ? [...conditions, include.marker] : conditions,
      });
    }
  }

  visit(start, { role: 'requirement', chain: [], fromUnlock: false, conditions: [] });
  return flat;
}
