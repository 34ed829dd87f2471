// Turns a group's failure into the few lines of the user's that cause it.

import { staticMetadataAt } from '../../lockfile/local-metadata.ts';
import { ancestorsOf } from '../../model/closure.ts';
import type { Inputs } from '../../project/inputs.ts';
import { localFolderOf } from '../../project/local-package-sources.ts';
import type { Venv } from '../../project/workspace.ts';
import { type Demand, type Line, siteOf } from '../../requirements/flatten.ts';
import type { LockLink } from '../../snapshot/venv-groups.ts';
import { reduceMarker } from '../../standards/markers.ts';
import { isSatisfiable } from '../../standards/ranges.ts';
import { formatRequirement, requirementKey } from '../../standards/requirement.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, error, type Site, where } from '../../support/diagnostics.ts';
import type { Log } from '../../support/log.ts';
import { listOf, quoted } from '../../support/words.ts';
import { availableLine, VERSIONS_SHOWN } from '../../tools/resolver/failure-wordings.ts';
import type { Failure, Resolver } from '../../tools/resolver/resolver.ts';
import { noSharedVersion, sharingHints } from '../../verify/direct-conflicts.ts';
import { conflictHints, looseningHint } from '../../verify/hints.ts';
import type { VenvConstraint } from '../group/disagreements.ts';
import type { GroupProblem } from '../group/group-problem.ts';
import { type DeadEnd, demandsOn, type GroupFailure } from '../group/negotiate.ts';
import { sourceConstraints } from '../venv/name-sources.ts';
import type { VenvSolver } from '../venv/solver.ts';
import { smallestFailing } from './smallest-failing.ts';

interface NarrowedCause {
  venv: Venv;
  resolver: Resolver;
  lines: Line[];
  /** What the command line or a lock asked for. */
  asked: Demand[];
  /** What the venv would have had to accept for another's sake. */
  concessions: Demand[];
  failure: Failure;
  isSmallest: boolean;
}

/** Where a constraint comes from that no line gives, and how a message says so. */
const ASKS_FOR = { flag: 'the command line asks for', lock: 'a lock asks for', 'security fix': 'the fix needs' };
type Requester = keyof typeof ASKS_FOR;

const MAX_CALLS = 40;
const MAX_DEAD_ENDS = 4;
/** With the lines of progress before it and the summary after it, a report has at most 20. */
const MAX_LINES = 17;
const MIN_DETAILS = 3;

async function narrow(
  { solver, concessions, failure: known }: DeadEnd,
  required: VenvConstraint[],
): Promise<NarrowedCause> {
  const { log, venv } = solver;
  const resolver = await solver.resolver();
  const lines = uniqueBy(
    solver.lines,
    (line) => `${line.role} ${requirementKey({ ...line, url: line.source?.location })}`,
  );
  const asked = demandsOn(venv, required);
  const conceded = concessions.map(({ demand }) => demand);
  const items: Demand[] = [...lines, ...asked, ...conceded];
  const sources = sourceConstraints(lines);
  let failure = known;
  let calls = 0;
  const fails = async (subset: Demand[]): Promise<boolean> => {
    if (!subset.some(({ role }) => role === 'requirement')) return false;
    if (++calls === 1) log.step(`${venv.name}: narrowing the cause down`);
    else log.progress(`${venv.name}: narrowing the cause down (call ${calls} of at most ${MAX_CALLS})`);
    const result = await resolver.solve({ demands: [...subset, ...sources], skipNeeds: true });
    const isSameKind = !result.solved && (result.kind === 'compile-failed') === (known.kind === 'compile-failed');
    if (isSameKind) failure = result;
    return isSameKind;
  };
  const suspects = items.filter(({ name }) => known.involved.includes(name));
  // A partial failure is about other demands, so the resolver is asked for its reasons against these lines.
  if (known.isPartial) await fails(suspects);
  const { core, isSmallest } = await smallestFailing(items, suspects, fails, MAX_CALLS);
  // Every trial had the URLs, so one that decides a contested package is part of the cause.
  const decides = ({ name, source }: Line): boolean => Boolean(source && failure.contested.includes(name));
  const inCore = (demands: Demand[]): Demand[] => demands.filter((demand) => core.includes(demand));
  const blamed = lines.filter((line) => core.includes(line) || decides(line));
  return { venv, resolver, failure, isSmallest, lines: blamed, asked: inCore(asked), concessions: inCore(conceded) };
}

/** Listing the releases costs calls, so it is done only for the failure that is shown. */
async function withReleasesListed(cause: NarrowedCause): Promise<NarrowedCause> {
  const { resolver, failure, lines, asked, concessions } = cause;
  const [name, ...others] = failure.contested;
  const bounds = [...lines, ...asked, ...concessions];
  // No package's needs take part, so the bounds and the releases are the whole reason.
  const isAboutBounds =
    failure.kind === 'conflict' && failure.involved.every((each) => each === name) && bounds.length > 1;
  if ((failure.kind !== 'no-matching-version' && !isAboutBounds) || !name || others.length > 0) return cause;
  if (!resolver.releasesOf || lines.some((line) => line.name === name && line.source)) return cause;
  if (isAboutBounds && !isSatisfiable(bounds.flatMap(({ specifiers }) => specifiers)))
    return { ...cause, failure: { ...failure, explanation: [] } };
  const versions = await resolver.releasesOf(name, VERSIONS_SHOWN + 1);
  const reasons = isAboutBounds ? [] : failure.explanation.filter((line) => line !== failure.availableRangeLine);
  // The list has only the releases that can be used here, and a known cause has said why the others cannot.
  const listed = versions.length === 0 && failure.message ? [] : [availableLine(versions.toReversed())];
  return { ...cause, failure: { ...failure, explanation: [...reasons, ...listed] } };
}

function detailsOf({ failure, asked, isSmallest }: NarrowedCause, asker: Requester): string[] {
  return [
    ...failure.explanation,
    ...asked.map((demand) => `${ASKS_FOR[asker]} ${formatRequirement(demand)}`),
    ...(isSmallest ? [] : [`narrowing stopped after ${MAX_CALLS} calls, so some of these lines may be innocent`]),
  ];
}

/** Cuts the details so that the whole report fits a screen. `--verbose` has the rest. */
function shortened(diagnostic: Diagnostic, log: Log): Diagnostic {
  const { code, sites, details, hints } = diagnostic;
  const heightOf = ({ comment, chain = [] }: Site): number =>
    2 + (comment?.split('\n').length ?? 0) + Math.min(chain.length, 1);
  const taken = sites.reduce((sum, site) => sum + heightOf(site), 1 + hints.length);
  const room = Math.max(MIN_DETAILS, MAX_LINES - taken);
  if (details.length <= room) return diagnostic;
  log.debug(details.join('\n'));
  const omitted = `(${details.length - room + 1} more lines with \`--verbose\`)`;
  // A build says what went wrong last.
  const kept =
    code === 'compile-failed' ? [omitted, ...details.slice(1 - room)] : [...details.slice(0, room - 1), omitted];
  return { ...diagnostic, details: kept };
}

/** The lines of a local package's own metadata through which it takes part. */
function declaredSites(inputs: Inputs, { lines, failure }: NarrowedCause): Site[] {
  return lines
    .flatMap(({ source, extras }) =>
      (staticMetadataAt(source, inputs)?.requirements ?? []).filter(
        ({ name, marker }) =>
          failure.involved.includes(name) &&
          (!marker || ['', ...extras].some((extra) => reduceMarker(marker, { extra }) !== false)),
      ),
    )
    .map(({ origin }) => origin);
}

/** The user can mend a name only on a line, or in a local project. Dynamic metadata may have any name. */
function unknownPackageHints(inputs: Inputs, { lines, failure }: NarrowedCause): string[] {
  const isUnknown = ({ name }: { name: string }): boolean => failure.contested.includes(name);
  const mayDeclareIt = ({ source }: Line): boolean =>
    localFolderOf(source) !== undefined && (staticMetadataAt(source, inputs)?.requirements.some(isUnknown) ?? true);
  if (lines.some(isUnknown) || lines.some(mayDeclareIt))
    return ['check the spelling, and that the index has a release for this Python and platform'];
  return [
    'another package needs it: add an index that has it for this Python and platform',
    `or ${looseningHint(lines)}`,
  ];
}

function explainOwn(inputs: Inputs, cause: NarrowedCause, asker: Requester): Diagnostic {
  const { venv, lines, asked, failure } = cause;
  const { kind, contested } = failure;
  const names = listOf(contested.map(quoted));
  const overrides = inputs.ofVenv(venv).overrides.filter(({ name }) => contested.includes(name));
  const bounds = [...overrides, ...lines.filter(({ role }) => role === 'constraint')];
  const remedies = overrides.length > 0 ? [looseningHint(bounds)] : conflictHints(inputs, venv, lines);
  const loosening = [...(asked.length > 0 && asker === 'flag' ? ['change the `-P` flag, or:'] : []), ...remedies];
  const alone = `this line cannot be installed${asked.length > 0 ? ` with what ${ASKS_FOR[asker]}` : ''}`;
  const subject = lines.length > 1 ? 'these lines cannot be installed together' : alone;
  const wordings: Record<Failure['kind'], [string, string[]]> = {
    'unknown-package': [`the package ${names} was not found in the index`, unknownPackageHints(inputs, cause)],
    'no-matching-version': [`no available version of ${names} fits`, loosening],
    'compile-failed': ['the resolver failed', ['`--verbose` shows all that it printed']],
    conflict: [names ? `${subject}: no version of ${names} suits` : subject, loosening],
  };
  const [message, hints] = wordings[kind];
  return error(kind, failure.message ?? message, {
    venv: venv.name,
    package: contested[0],
    sites: uniqueBy([...[...overrides, ...lines].map(siteOf), ...declaredSites(inputs, cause)], where),
    details: [
      ...unique(overrides.map(({ name }) => `the override replaces every requirement on ${name}`)),
      ...detailsOf(cause, asker).filter((detail) => !failure.overriddenLines?.includes(detail)),
    ],
    hints: failure.hints ?? hints,
  });
}

/** Venvs must agree on a package only because a shared lock has it, so how it gets there is part of the reason. */
async function routesIntoSharedLocks(names: string[], links: LockLink[], solvers: VenvSolver[]): Promise<string[]> {
  const routes: string[] = [];
  for (const { producer, target } of uniqueBy(links, (link) => link.target.name)) {
    const alone = await solvers.find(({ venv }) => venv === producer)?.solve([]);
    for (const node of alone?.solved ? alone.closureOf(target).reached.values() : []) {
      if (!names.includes(node.pin.name) || !node.from) continue;
      const route = [node.pin, ...ancestorsOf(node)].map(({ name }) => name).reverse();
      routes.push(`\`${target.name}\` has it through ${route.join(' -> ')}`);
    }
  }
  return routes;
}

/** For venvs that each have a solution, and cannot agree on one. */
async function explainShared(
  { snapshot: { inputs }, links, solvers }: GroupProblem,
  causes: NarrowedCause[],
  asker: Requester,
): Promise<Diagnostic> {
  const named = unique(causes.map(({ venv }) => venv));
  const direct = links.filter(({ producer, consumer }) => named.includes(producer) && named.includes(consumer));
  const involved =
    direct.length > 0
      ? direct
      : links.filter(({ producer, consumer }) => named.includes(producer) || named.includes(consumer));
  const venvs = inputs.workspace.venvs.filter((venv) =>
    involved.some(({ producer, consumer }) => producer === venv || consumer === venv),
  );
  const names = unique(causes.flatMap(({ concessions }) => concessions.map(({ name }) => name)));
  const sites = causes.flatMap(({ venv, lines }) => lines.map((line) => ({ ...siteOf(line), venv: venv.name })));
  const lines = causes.flatMap((cause) => cause.lines);
  const isShared = involved.some((link) => link.isShared);
  return error('conflict', noSharedVersion(names, venvs, unique(involved.map(({ target }) => target.name))), {
    package: names[0],
    sites: uniqueBy(sites, ({ file, line, venv }) => `${file} ${line} ${venv}`),
    details: unique([
      ...causes.flatMap((cause) => detailsOf(cause, asker).map((text) => `${cause.venv.name}: ${text}`)),
      ...(await routesIntoSharedLocks(names, involved, solvers)),
    ]),
    hints: sharingHints(inputs, venvs, lines, isShared),
  });
}

/** `asker` names where the `required` constraints are from. */
export async function explainFailure(
  group: GroupProblem,
  { deadEnds }: GroupFailure,
  required: VenvConstraint[],
  asker: Requester,
): Promise<Diagnostic> {
  const alone = deadEnds.find(({ concessions }) => concessions.length === 0);
  const keyOf = ({ solver, concessions }: DeadEnd): string =>
    `${solver.venv.name} ${unique(concessions.map(({ demand }) => demand.name))}`;
  const shown = alone ? [alone] : uniqueBy(deadEnds, keyOf).slice(0, MAX_DEAD_ENDS);
  const causes = await Promise.all(shown.map((deadEnd) => narrow(deadEnd, required)));
  // A security fix tries many versions, and shows few of its failures.
  const listed = async (cause: NarrowedCause) => (asker === 'security fix' ? cause : withReleasesListed(cause));
  const own = causes.find(({ concessions }) => concessions.length === 0);
  const whole = own
    ? explainOwn(group.snapshot.inputs, await listed(own), asker)
    : await explainShared(group, await Promise.all(causes.map(listed)), asker);
  return shortened(whole, group.tools.log);
}
