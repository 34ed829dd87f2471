import { dirname } from 'node:path';
import type { Requirement } from '../standards/requirement.ts';
import { type Diagnostic, error, type IncludeStep, type Site, warning } from '../support/diagnostics.ts';
import { statOf } from '../support/files.ts';
import type { FileNode, Include } from './include-graph.ts';
import { type DirectUrl, isRemote, isUrl, resolvePath, sourceOf } from './locations.ts';
import type { OptionName } from './options.ts';
import type { OptionEntry, Origin, RequirementEntry } from './parse.ts';
import type { RequirementsFile } from './reader.ts';

export type Role = 'requirement' | 'constraint';

/** What a resolver is asked for. A URL or a path is in `source`; its name is empty until a resolver has told it. */
export interface Demand extends Omit<Requirement, 'url'> {
  role: Role;
  source?: DirectUrl;
  /** The URL as written, where `source` has a commit in place of its branch or tag. */
  branchUrl?: string;
}

interface Reached {
  origin: Origin;
  file: RequirementsFile;
  /** The includes that lead to the file from the target. */
  chain: IncludeStep[];
}

/** A user's requirement or constraint, as one target reaches it. */
export interface Line extends Demand, Reached {
  hashes: string[];
}

export interface Option extends Reached {
  name: OptionName;
  value: string;
  /** Set when the value is a local folder or file. */
  source?: DirectUrl;
}

export interface Flattened {
  lines: Line[];
  options: Option[];
  files: Set<RequirementsFile>;
  /** Every include that is met, with the role that it gives its lines. The chain ends with the include itself. */
  includes: { include: Include; role: Role; chain: IncludeStep[]; file: RequirementsFile }[];
  remoteIncludes: Include[];
  diagnostics: Diagnostic[];
}

export const siteOf = ({ origin, chain }: Reached): Site => ({ ...origin, chain });

function optionOf({ name, value }: OptionEntry, reached: Reached, root: string): Option {
  const takesLocation = name === 'find-links' || name === 'index-url' || name === 'extra-index-url';
  if (!takesLocation || isUrl(value)) return { name, value, ...reached };
  // pip looks beside the file first, then in the folder it runs in.
  const beside = dirname(reached.file.path);
  const source = sourceOf(value, false, root);
  if (statOf(resolvePath(beside, value))) source.location = resolvePath(beside, value);
  return { name, value, source, ...reached };
}

/** All that a file asks for, itself or through its includes. Whatever is reached through `-c` only constrains. */
export function flatten(start: FileNode, root: string): Flattened {
  const flat: Flattened = {
    lines: [],
    options: [],
    files: new Set(),
    includes: [],
    remoteIncludes: [],
    diagnostics: [],
  };
  const visited = { requirement: new Set<FileNode>(), constraint: new Set<FileNode>() };

  function addLine({ requirement, editable, hashes }: RequirementEntry, role: Role, reached: Reached): void {
    const { name, extras, specifiers, marker, url } = requirement;
    const source = url === undefined ? undefined : sourceOf(url, editable && role === 'requirement', root);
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
      role,
      hashes,
      ...reached,
    });
  }

  function visit(node: FileNode, role: Role, chain: IncludeStep[], fromUnlock: boolean): void {
    if (visited[role].has(node)) return;
    visited[role].add(node);
    const { file } = node;
    const firstVisit = !flat.files.has(file);
    flat.files.add(file);
    for (const entry of file.entries) {
      const reached = { origin: entry.origin, file, chain };
      if (entry.kind === 'requirement') addLine(entry, role, reached);
      else if (entry.kind === 'option' && firstVisit) flat.options.push(optionOf(entry, reached, root));
    }
    for (const include of node.includes) {
      const { flag, origin } = include.entry;
      if (isRemote(include.path) && firstVisit) flat.remoteIncludes.push(include);
      if (role === 'constraint' && flag === '-r' && !fromUnlock) {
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
      if (include.node) visit(include.node, innerRole, innerChain, fromUnlock || include.output === 'unlock');
    }
  }

  visit(start, 'requirement', [], false);
  return flat;
}
