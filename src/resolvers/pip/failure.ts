import { groupBy, unique, uniqueBy } from '../../support/collections.ts';
import { plural } from '../../support/words.ts';
import { namesIn } from '../launch/request-files.ts';
import { lastWords } from '../launch/subprocess.ts';
import type { Failure } from '../resolver.ts';

/** One requirement and the release that has it. A user's own requirement has no parent. */
export interface Edge {
  name: string;
  requirement: string;
  parent: string | null;
  parentVersion: string | null;
}

const MAX_CHAINS = 8;

/** The edges from a package that the user asked for down to `cause`. */
function chainTo(cause: Edge, edges: Edge[], asked: Set<string>): Edge[] {
  const chain = [cause];
  for (let top = cause; top.parent && !asked.has(top.parent); ) {
    const { parent } = top;
    const above = edges.findLast((edge) => edge.name === parent && !chain.some((step) => step.parent === edge.parent));
    if (!above) break;
    chain.unshift(above);
    top = above;
  }
  return chain;
}

const describeStep = ({ parent, parentVersion, requirement }: Edge): string =>
  `${parent} ${parentVersion} needs ${requirement.split(';')[0]?.trim()}`;

export function pipFailure(causes: Edge[], edges: Edge[], asked: Set<string>, stderr: string): Failure {
  const unmatched = [...stderr.matchAll(/satisfies the requirement ([\w.-]+).*\(from versions: (.*)\)/g)].at(-1);
  const isUnsolvable = causes.length > 0 || /ResolutionImpossible|No matching distribution/.test(stderr);
  if (!isUnsolvable) {
    const explanation = lastWords(stderr);
    return {
      solved: false,
      kind: 'compile-failed',
      contested: [],
      involved: namesIn(explanation.join(' ')),
      explanation,
    };
  }
  // Hundreds of releases may ask for the same thing.
  const alike = groupBy(
    uniqueBy(
      causes.filter(({ parent }) => parent),
      describeStep,
    ),
    ({ parent, requirement }) => `${parent} ${requirement}`,
  );
  const chains = [...alike.values()].map(([cause]) => chainTo(cause, edges, asked));
  const explanation = [...alike.values()].slice(0, MAX_CHAINS).map(({ length }, at) => {
    const others = length > 1 ? `, like ${plural(length - 1, 'other release')}` : '';
    return chains[at]?.map(describeStep).join('; ') + others;
  });
  if (chains.length > MAX_CHAINS) explanation.push(`and ${chains.length - MAX_CHAINS} more`);

  const needsOtherPython = causes.some(({ name }) => name.startsWith('<'));
  const contested = unique(causes.map(({ name, parent }) => (name.startsWith('<') ? (parent ?? name) : name)));
  const involved = unique([
    ...contested,
    ...chains.flatMap((chain) => chain.flatMap(({ parent }) => parent ?? []).reverse()),
  ]);
  const askedByUrl = causes
    .filter(({ parent, requirement }) => parent && /\(from (?:git|hg|svn|bzr)\+/.test(requirement))
    .map(({ name }) => name);
  const failure = { solved: false, contested, involved, askedByUrl, explanation } as const;
  if (needsOtherPython) return { ...failure, kind: 'no-matching-version' };
  if (!unmatched || !/No matching distribution/.test(stderr)) return { ...failure, kind: 'conflict' };
  const versions = unmatched[2]?.split(', ') ?? [];
  const ignored = /Ignored the following (?:yanked )?versions.*/.exec(stderr)?.[0];
  if (versions[0] === 'none' && !ignored) return { ...failure, kind: 'unknown-package' };
  explanation.push(`available: ${versions.length > 10 ? '..., ' : ''}${versions.slice(-10).join(', ')}`);
  if (ignored) explanation.push(ignored.slice(0, 300));
  return { ...failure, kind: 'no-matching-version' };
}
