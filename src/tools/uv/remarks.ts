// uv's warnings about a solution, and the releases that uv accepts where pip does not.

import { type Pin, pinKey, releaseDemand, requirementsOf } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { tryParse } from '../../standards/cursor.ts';
import { reduceMarker } from '../../standards/markers.ts';
import { parseRequirement, requirementKey } from '../../standards/requirement.ts';
import { parseSpecifiers, type Specifier, satisfies } from '../../standards/specifiers.ts';
import { getOrCompute, uniqueBy } from '../../support/collections.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import { type Metadata, parseMetadata } from '../metadata.ts';
import { uninstallableRemark, unknownExtraRemark, yankedRemark } from '../resolver/remarks.ts';
import type { Remark } from '../resolver/resolver.ts';
import type { UvResult } from './call.ts';
import type { ReleaseMetadata } from './release-metadata.ts';
import type { UvRunner } from './runner.ts';
import { installedMetadata } from './unpacked-metadata.ts';

const YANKED = /^warning: `([a-z0-9-]+)==([^`]+)` is yanked(?: \(reason: "(.*)"\))?/gm;
const NO_EXTRA = /^warning: The package `([a-z0-9-]+)(?:==([^`]+)| @ [^`]*)` does not have an extra named `([^`]+)`/gm;
const REPAIRED = /^WARN Fixing invalid requirement .*; after: `(.*)`\)$/;

const keyOf = (text: string): string | undefined => {
  const requirement = tryParse(parseRequirement, text.replace(/;.*/, '').trim());
  return requirement && requirementKey(requirement);
};

const clausesOf = (requiresPython = ''): Specifier[] => tryParse(parseSpecifiers, requiresPython) ?? [];

/** Whether an upper bound or exclusion, which uv ignores, rules out every patch release of the minor version. */
function excludesPython(requiresPython: string | undefined, python: string): boolean {
  return clausesOf(requiresPython)
    .filter(
      ({ operator, version }) => !operator.startsWith('>') && !(operator === '==' && version.startsWith(`${python}.`)),
    )
    .some((clause) => ![`${python}.0`, `${python}.99`].some((release) => satisfies(release, [clause])));
}

export class UvRemarks {
  private readonly unpacked = new Map<string, Promise<Metadata | undefined>>();
  /** The invalid requirements that uv has corrected in this run. It logs one only when it first reads the metadata. */
  private readonly repaired = new Set<string | undefined>();

  constructor(
    private readonly runner: UvRunner,
    private readonly metadata: ReleaseMetadata,
  ) {}

  /** Whether the wheel's `Requires-Python` rules out every patch release of the minor version `python`. */
  isLocalWheelForOtherPython({ name, version = '' }: Pin, python: string): boolean {
    const written = this.runner.localWheels.metadataOf(name, version)?.requiresPython;
    const floors = clausesOf(written).filter(({ operator }) => operator.startsWith('>'));
    return !satisfies(`${python}.99`, floors) || excludesPython(written, python);
  }

  noteRepairs({ log }: UvResult): void {
    for (const line of log.filter((each) => each.startsWith('WARN'))) {
      const after = REPAIRED.exec(line)?.[1];
      if (after) this.repaired.add(keyOf(after));
    }
  }

  /** `undefined` if uv cannot unpack it: the metadata is only for a warning, so that is no error. */
  private unpack(pin: Pin): Promise<Metadata | undefined> {
    const demand = releaseDemand(pin);
    return getOrCompute(this.unpacked, pinKey(pin), () =>
      installedMetadata(this.runner, demand).then(parseMetadata, (cause) => diagnosticsOf(cause) && undefined),
    );
  }

  private async refusedByPip(pin: Pin, python: string): Promise<Remark[]> {
    const known = this.metadata.of(pin);
    const isInstalled = (): boolean =>
      !pin.marker || reduceMarker(pin.marker, { python_version: python, python_full_version: `${python}.0` }) !== false;
    if (known && excludesPython(known.requiresPython, python) && isInstalled()) {
      const remark = uninstallableRemark(pin, `it needs Python ${known.requiresPython}, and this is ${python}`);
      return [{ ...remark, forOtherPython: pin }];
    }
    if (this.repaired.size === 0) return [];
    // A URL's metadata is not known, so the needs from uv's log are checked.
    const needed = requirementsOf(pin).map(({ name }) => name);
    const isSuspect = known
      ? known.isRepaired && known.requiresDist.some((line) => this.repaired.has(keyOf(line)))
      : [...this.repaired].some((key) => needed.includes(/^[\w.-]+/.exec(key ?? '')?.[0] ?? ''));
    const written = isSuspect ? await this.unpack(pin) : known;
    const invalid = written?.requiresDist.find((line) => !tryParse(parseRequirement, line));
    return invalid ? [uninstallableRemark(pin, `its requirement \`${invalid}\` is invalid`)] : [];
  }

  async about(pins: Pin[], demands: Demand[], stderr: string, python: string): Promise<Remark[]> {
    const warned = (pattern: RegExp): { pin: Pin; detail: string }[] =>
      uniqueBy(stderr.matchAll(pattern), ([line]) => line).flatMap(([, name, version, detail = '']) =>
        pins
          .filter((pin) => pin.name === name && (!version || pin.version === version))
          .map((pin) => ({ pin, detail })),
      );
    const unknownExtras = warned(NO_EXTRA).map(async ({ pin, detail: extra }) => {
      const isUsers = demands.some(({ name, extras }) => name === pin.name && extras.includes(extra));
      const metadata = this.metadata.of(pin) ?? (isUsers ? await this.unpack(pin) : undefined);
      return unknownExtraRemark(pin, extra, metadata?.extras);
    });
    const mayBeRefused = (pin: Pin): boolean =>
      this.repaired.size > 0 || /[<!~]|==/.test(this.metadata.of(pin)?.requiresPython ?? '');
    return [
      ...warned(YANKED).map(({ pin, detail }) => yankedRemark(pin, detail)),
      ...(await Promise.all(unknownExtras)),
      ...(await Promise.all(pins.filter(mayBeRefused).map((pin) => this.refusedByPip(pin, python)))).flat(),
    ];
  }
}
