// `extra` in the marker of a package's own line means the extras that the target takes of that package, as in uv.
// A resolver is given plain lines and knows of no extras, so those comparisons are decided here.
import { dirname } from 'node:path';
import { combine, formatMarker, type Marker, mentionsExtra, reduceMarker } from '../standards/markers.ts';
import { listIn } from './declared.ts';
import type { FileNode } from './include-graph.ts';
import type { Entry } from './parse.ts';

const [ALWAYS, NEVER] = [combine('and', []), combine('or', [])];

const textOf = (marker: Marker | boolean): string => (typeof marker === 'boolean' ? `${marker}` : formatMarker(marker));

/** The `-r` includes below `start`, and for each file the folder of the package whose metadata it is. */
function includesBelow(start: FileNode) {
  const packageOf = new Map<FileNode, string | undefined>();
  const edges: { from: FileNode; to: FileNode; marker?: Marker }[] = [];
  function visit(from: FileNode, inherited?: string): void {
    const kind = listIn(from.file)?.kind;
    const own = kind === 'dependencies' || kind === 'extra' ? dirname(from.file.path) : undefined;
    packageOf.set(from, kind ? own : inherited);
    for (const { entry, node: to, marker } of from.includes) {
      if (!to || entry.flag !== '-r') continue;
      edges.push({ from, to, marker });
      if (!packageOf.has(to)) visit(to, packageOf.get(from));
    }
  }
  visit(start);
  return { packageOf, edges };
}

/** Copies of the files below a target's own, with `extra` decided. There are none where no marker has it. */
export function withExtrasDecided(start: FileNode): Map<FileNode, FileNode> {
  const { packageOf, edges } = includesBelow(start);
  const nodes = [...packageOf.keys()];
  const hasExtra = ({ file, includes }: FileNode): boolean =>
    includes.some(({ marker }) => mentionsExtra(marker)) ||
    file.entries.some((entry) => entry.kind === 'requirement' && mentionsExtra(entry.requirement.marker));
  if (!nodes.some((node) => packageOf.get(node) && hasExtra(node))) return new Map();

  /** Where the target reaches a file. `trail` has the files on the way here, and ends a cycle. */
  function conditionOf(node: FileNode, trail: FileNode[]): Marker {
    if (node === start) return ALWAYS;
    if (trail.includes(node)) return NEVER;
    const routes = edges
      .filter(({ to }) => to === node)
      .map(({ from, marker = ALWAYS }) =>
        combine('and', [substitute(marker, from, [...trail, node]), conditionOf(from, [...trail, node])]),
      );
    return combine('or', routes);
  }

  function substitute(marker: Marker, node: FileNode, trail: FileNode[]): Marker {
    if (marker.kind !== 'compare')
      return { ...marker, operands: marker.operands.map((operand) => substitute(operand, node, trail)) };
    if (marker.variable !== 'extra') return marker;
    const holdsFor = (extra = ''): boolean => reduceMarker(marker, { extra }) === true;
    const deciding = nodes.filter((other) => {
      const list = listIn(other.file);
      return (
        list?.kind === 'extra' && packageOf.get(other) === packageOf.get(node) && holdsFor(list.name) !== holdsFor()
      );
    });
    const whereReached = (extra: FileNode): Marker => conditionOf(extra, trail);
    if (!holdsFor()) return combine('or', deciding.map(whereReached));
    // `extra != "cli"` fails in that extra's own list, and wherever the target itself names the extra.
    const isNamed = (extra: FileNode): boolean => edges.some(({ from, to }) => to === extra && !packageOf.get(from));
    return deciding.some((extra) => extra === node || isNamed(extra)) ? NEVER : ALWAYS;
  }

  /** A marker that the extras do not change stays as written, since the digests of stored locks have it so. */
  function decide(marker: Marker | undefined, node: FileNode): Marker | undefined | false {
    if (!packageOf.get(node) || !mentionsExtra(marker)) return marker;
    const decided = reduceMarker(substitute(marker, node, []), {});
    if (textOf(decided) === textOf(reduceMarker(marker, { extra: '' }))) return marker;
    return decided === true ? undefined : decided;
  }

  const copies = new Map(nodes.map((node) => [node, { ...node }]));
  for (const [node, copy] of copies) {
    const entries = node.file.entries.flatMap((entry): Entry | [] => {
      if (entry.kind !== 'requirement') return entry;
      const marker = decide(entry.requirement.marker, node);
      if (marker === entry.requirement.marker) return entry;
      // Lines are told apart by their origins, and another target may read this one differently.
      return marker === false
        ? []
        : { ...entry, requirement: { ...entry.requirement, marker }, origin: { ...entry.origin } };
    });
    if (node.file.entries.some((entry, at) => entry !== entries[at])) copy.file = { ...node.file, entries };
    copy.includes = node.includes.flatMap((include) => {
      const marker = decide(include.marker, node);
      return marker === false
        ? []
        : { ...include, marker, node: include.node && (copies.get(include.node) ?? include.node) };
    });
  }
  return copies;
}
