// Tries the moves of `reqs audit --fix`, as `-P` would make them, and keeps those of other packages small.

import type { Change, Outcome } from '../../model/outcome.ts';
import { demandOf, describeNeed, type Pin, pinKey, requirementsOf } from '../../model/pin.ts';
import { plainRequest } from '../../pipeline/plan.ts';
import { planFix } from '../../pipeline/plan-fix.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Demand } from '../../requirements/flatten.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { boundOn, newestOf } from '../../solve/versions.ts';
import { canHoldTogether } from '../../standards/marker-logic.ts';
import { type Specifier, satisfies } from '../../standards/specifiers.ts';
import { isPrereleaseText, withoutLocalLabel } from '../../standards/versions.ts';
import { unique, uniqueBy } from '../../support/collections.ts';
import { type Diagnostic, isAboutRequirements, isError, note, ReqsError } from '../../support/diagnostics.ts';
import type { Tools } from '../../tools/tools.ts';
import { type Found, lowestVersion } from './lowest-version.ts';
import { lockedEntries } from './vulnerabilities.ts';

/** A fix that succeeded, in a snapshot that has its files. */
export interface Trial extends Outcome {
  snapshot: Snapshot;
}

/** A package, or one of the versions that a universal lock has of it. */
type Slot = Pick<Pin, 'name' | 'marker'>;

const changesIn = ({ venvs }: Outcome): Change[] => venvs.flatMap(({ changes }) => changes);
const movesIn = (trial: Trial): string[] =>
  changesIn(trial).flatMap(({ package: name, change, from, to }) => (from && to ? `${name} ${change}` : []));

/** Every attempt starts from the same locks. */
export class Mover {
  constructor(
    private readonly start: Trial,
    private readonly venvs: Venv[],
    private readonly tools: Tools,
  ) {}

  private pinsIn({ snapshot }: Trial): Pin[] {
    const entries = this.venvs.flatMap((venv) => lockedEntries(snapshot, venv));
    return entries.filter(({ version }) => version);
  }

  private pinIn(trial: Trial, slot: Slot): Pin | undefined {
    return newestOf(this.pinsIn(trial), { ...slot, hashes: [], parents: [] });
  }

  /** `-P` lets go of every version of a package, so those for other environments are held where `like` has them. */
  private bounds(slot: Slot, specifiers: Specifier[], like: Trial): Demand[] {
    const forks = this.pinsIn(like).filter(
      ({ name, marker }) => name === slot.name && !canHoldTogether(marker, slot.marker),
    );
    return [boundOn(slot, ...specifiers), ...forks.map((pin) => demandOf(pin, 'constraint'))];
  }

  private async attempt(packages: Demand[]): Promise<Trial | Diagnostic[]> {
    const request = {
      ...plainRequest(this.venvs.flatMap(({ siblings }) => siblings)),
      packages,
      requestedBy: 'security fix',
    } as const;
    const outcome = await planFix(this.start.snapshot, request, this.tools);
    const errors = outcome.diagnostics.filter(isError);
    // An index that is down says nothing about a version.
    if (!errors.every(isAboutRequirements)) throw new ReqsError(...errors);
    const diagnostics = outcome.diagnostics.filter(({ severity }) => severity === 'warning');
    return errors.length > 0 ? errors : { venvs: outcome.venvs, diagnostics, snapshot: outcome.next };
  }

  /** Resolvers take a yanked release when it is asked for exactly. Here that is a failure. */
  async exactly(slot: Slot, version: string): Promise<Trial | Diagnostic[]> {
    const trial = await this.attempt(this.bounds(slot, [{ operator: '==', version }], this.start));
    if (Array.isArray(trial)) return trial;
    const taken = this.pinIn(trial, slot)?.version;
    const yanked = trial.diagnostics.find(
      (each) => each.code === 'yanked' && each.package === slot.name && each.version === taken,
    );
    return yanked ? [{ ...yanked, severity: 'error', hints: [] }] : trial;
  }

  private async newestBetween(
    slot: Slot,
    [floor, ceiling]: [string, string | undefined],
    held: Demand[] = [],
    like: Trial = this.start,
  ): Promise<Found<Trial> | undefined> {
    const below: Specifier[] = ceiling ? [{ operator: '<', version: withoutLocalLabel(ceiling) }] : [];
    const range: Specifier[] = [{ operator: '>', version: withoutLocalLabel(floor) }, ...below];
    const result = await this.attempt([...held, ...this.bounds(slot, range, like)]);
    if (Array.isArray(result)) return undefined;
    // If nothing needs the package any more, no version could be a smaller move.
    const version = this.pinIn(result, slot)?.version ?? floor;
    // A range that no final release is left in lets pre-releases through.
    return isPrereleaseText(version) && !isPrereleaseText(floor) ? undefined : { version, result };
  }

  /** The lowest release that fits between two versions, both left out. */
  async lowestBetween(slot: Slot, floor: string, end: string | undefined): Promise<Found<Trial> | undefined> {
    const newest = await this.newestBetween(slot, [floor, end]);
    return newest && lowestVersion(floor, newest, (ceiling) => this.newestBetween(slot, [floor, ceiling]));
  }

  /** The resolver takes the newest release of whatever has to make way for `fixed`. This takes the lowest, and says why. */
  async withSmallestMoves(fixed: Slot, first: Trial): Promise<Trial> {
    const held = this.pinsIn(first)
      .filter(({ name }) => name === fixed.name)
      .map((pin) => demandOf(pin, 'constraint'));
    const others = uniqueBy(changesIn(first), ({ package: name, from }) => `${name} ${from}`).filter(
      (change) => change.package !== fixed.name && change.change === 'upgraded',
    );
    let best = first;
    for (const { package: name, from = '' } of others) {
      const old = this.pinsIn(this.start).find((pin) => pin.name === name && pin.version === from);
      const slot = { name, marker: this.isOnlyVersion(this.start, name) ? undefined : old?.marker };
      const version = old && this.pinIn(best, slot)?.version;
      if (!version || version === from) continue;
      const [like, allowed] = [best, movesIn(best)];
      const lowest = await lowestVersion(from, { version, result: best }, async (ceiling) => {
        const found = await this.newestBetween(
          slot,
          [from, ceiling],
          held.filter((each) => each.name !== name),
          like,
        );
        return found && movesIn(found.result).every((move) => allowed.includes(move)) ? found : undefined;
      });
      best = lowest.result;
      held.push(boundOn(slot, { operator: '==', version: lowest.version }));
    }
    return this.explained(fixed, best);
  }

  private isOnlyVersion(trial: Trial, name: string): boolean {
    return unique(this.pinsIn(trial).flatMap((pin) => (pin.name === name ? pinKey(pin) : []))).length === 1;
  }

  private explained(fixed: Slot, trial: Trial): Trial {
    const [before, after] = [this.pinsIn(this.start), this.pinsIn(trial)];
    /** The needs of `parents` that `pins` do not meet. */
    const clashes = (parents: Pin[], pins: Pin[]): string[] =>
      parents.flatMap((parent) =>
        requirementsOf(parent)
          .filter((need) =>
            pins.some(
              ({ name, version = '', marker }) =>
                name === need.name &&
                canHoldTogether(marker, need.marker, parent.marker) &&
                !satisfies(version, need.specifiers),
            ),
          )
          .map((need) => describeNeed(parent, need)),
      );
    const isForced = ({ package: name, from, to }: Change): boolean => name !== fixed.name && Boolean(from && to);
    const forced = uniqueBy(changesIn(trial).filter(isForced), ({ package: name, from }) => `${name} ${from}`);
    const notes = forced.map(({ package: name, from, to }) => {
      const old = before.filter((pin) => pin.name === name && pin.version === from);
      const details = unique([...clashes(old, after), ...clashes(after, old)]);
      return note('held-back', `\`${name}\` moves to ${to} for the fix of \`${fixed.name}\``, {
        package: name,
        details,
      });
    });
    const venvs = trial.venvs.map((venv) => ({
      ...venv,
      changes: venv.changes.map((change): Change => (isForced(change) ? { ...change, reason: 'requested' } : change)),
    }));
    return { ...trial, venvs, diagnostics: [...trial.diagnostics, ...notes] };
  }
}
