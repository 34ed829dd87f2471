// uv's warnings about a solution, and the releases that uv accepts where pip does not.

import type { Pin } from '../../model/pin.ts';
import { demandOf, pinKey } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { tryParse } from '../../standards/cursor.ts';
import { reduceMarker } from '../../standards/markers.ts';
import { parseRequirement, requirementKey } from '../../standards/requirement.ts';
import { parseSpecifiers, satisfies } from '../../standards/specifiers.ts';
import { uniqueBy } from '../../support/collections.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import { uninstallableRemark, unknownExtraRemark, yankedRemark } from '../resolver/remarks.ts';
import type { Remark } from '../resolver/resolver.ts';
import { type Metadata, metadataInCache, parseMetadata } from './cached-metadata.ts';
import type { UvResult, UvRunner } from './runner.ts';
import { installedMetadata } from './unpacked-metadata.ts';

const YANKED = /^warning: `([a-z0-9-]+)==([^`]+)` is yanked(?: \(reason: "(.*)"\))?/gm;
const NO_EXTRA = /^warning: The package `([a-z0-9-]+)(?:==([^`]+)| @ [^`]*)` does not have an extra named `([^`]+)`/gm;
const REPAIRED = /^WARN Fixing invalid requirement .*; after: `(.*)`\)$/;

const keyOf = (text: string): string | undefined => {
  const requirement = tryParse(parseRequirement, text.replace(/;.*/, '').trim());
  return requirement && requirementKey(requirement);
};

/** uv heeds only the floor of `Requires-Python`. `python` is a minor version, of which any patch release may be meant. */
function shutsOut(requiresPython: string | undefined, python: string): boolean {
  const clauses = (requiresPython && tryParse(parseSpecifiers, requiresPython)) || [];
  return clauses
    .filter(
      ({ operator, version }) => !operator.startsWith('>') && !(operator === '==' && version.startsWith(`${python}.`)),
    )
    .some((clause) => ![`${python}.0`, `${python}.99`].some((release) => satisfies(release, [clause])));
}

export class UvRemarks {
  private readonly atHand = new Map<string, Metadata | undefined>();
  private readonly unpacked = new Map<string, Promise<Metadata | undefined>>();
  /** The requirements that uv has mended in this run. It tells of one only when it first reads the metadata. */
  private readonly repaired = new Set<string | undefined>();

  constructor(private readonly runner: UvRunner) {}

  /** `python` is a minor version. A clause that some patch release of it meets shuts nothing out. */
  isLocalWheelForOtherPython({ name, version = '' }: Pin, python: string): boolean {
    const written = this.runner.localWheels.metadataOf(name, version)?.requiresPython;
    const floors = ((written && tryParse(parseSpecifiers, written)) || []).filter(({ operator }) =>
      operator.startsWith('>'),
    );
    return !satisfies(`${python}.99`, floors) || shutsOut(written, python);
  }

  noteRepairs({ log }: UvResult): void {
    for (const line of log.filter((each) => each.startsWith('WARN'))) {
      const after = REPAIRED.exec(line)?.[1];
      if (after) this.repaired.add(keyOf(after));
    }
  }

  /** A remark is not worth failing for. */
  private unpack(pin: Pin): Promise<Metadata | undefined> {
    const metadata =
      this.unpacked.get(pinKey(pin)) ??
      installedMetadata(this.runner, demandOf({ ...pin, marker: undefined }, 'requirement')).then(
        parseMetadata,
        (cause) => diagnosticsOf(cause) && undefined,
      );
    this.unpacked.set(pinKey(pin), metadata);
    return metadata;
  }

  private async refusal(pin: Pin, python: string): Promise<Remark[]> {
    const known = this.atHand.get(pinKey(pin));
    const isInstalled = (): boolean =>
      !pin.marker || reduceMarker(pin.marker, { python_version: python, python_full_version: `${python}.0` }) !== false;
    if (known && shutsOut(known.requiresPython, python) && isInstalled())
      return [
        {
          ...uninstallableRemark(pin, `it needs Python ${known.requiresPython}, and this is ${python}`),
          forOtherPython: pin,
        },
      ];
    if (this.repaired.size === 0) return [];
    // An index that forbids caching leaves no metadata at hand, and then the needs from uv's log must do.
    const needed = (pin.needs ?? []).flatMap(({ requirements }) => requirements.map(({ name }) => name));
    const isSuspect = known
      ? known.isRepaired && known.requiresDist.some((line) => this.repaired.has(keyOf(line)))
      : [...this.repaired].some((key) => needed.includes(/^[\w.-]+/.exec(key ?? '')?.[0] ?? ''));
    const written = isSuspect ? await this.unpack(pin) : known;
    const invalid = written?.requiresDist.find((line) => !tryParse(parseRequirement, line));
    return invalid ? [uninstallableRemark(pin, `its requirement \`${invalid}\` is invalid`)] : [];
  }

  async about(pins: Pin[], demands: Demand[], stderr: string, python: string): Promise<Remark[]> {
    const inFolders = this.runner.localWheels;
    const inCache = metadataInCache(this.runner.cacheFolder);
    const lookUp = ({ name, version, source }: Pin): Metadata | undefined => {
      if (version) return inFolders.metadataOf(name, version) ?? inCache(name, version);
      return source?.kind === 'path' && source.location.endsWith('.whl')
        ? inFolders.metadataAt(source.location)
        : undefined;
    };
    for (const pin of pins) if (!this.atHand.has(pinKey(pin))) this.atHand.set(pinKey(pin), lookUp(pin));
    const warned = (pattern: RegExp): { pin: Pin; detail: string }[] =>
      uniqueBy(stderr.matchAll(pattern), ([line]) => line).flatMap(([, name, version, detail = '']) =>
        pins
          .filter((pin) => pin.name === name && (!version || pin.version === version))
          .map((pin) => ({ pin, detail })),
      );
    const unknownExtras = warned(NO_EXTRA).map(async ({ pin, detail: extra }) => {
      const isUsers = demands.some(({ name, extras }) => name === pin.name && extras.includes(extra));
      const metadata = this.atHand.get(pinKey(pin)) ?? (isUsers ? await this.unpack(pin) : undefined);
      return unknownExtraRemark(pin, extra, metadata?.extras);
    });
    const mayBeRefused = (pin: Pin): boolean =>
      this.repaired.size > 0 || /[<!~]|==/.test(this.atHand.get(pinKey(pin))?.requiresPython ?? '');
    return [
      ...warned(YANKED).map(({ pin, detail }) => yankedRemark(pin, detail)),
      ...(await Promise.all(unknownExtras)),
      ...(await Promise.all(pins.filter(mayBeRefused).map((pin) => this.refusal(pin, python)))).flat(),
    ];
  }
}
