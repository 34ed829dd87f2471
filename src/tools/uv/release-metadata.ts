// The real metadata of the releases that uv chose. Most of it is on disk already; the rest is unpacked, once in a run.
import { parseDependency } from '../../model/needs.ts';
import { type Pin, pinKey } from '../../model/pin.ts';
import type { Requirement } from '../../standards/requirement.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { Metadata } from '../metadata.ts';
import { metadataInCache } from './cached-metadata.ts';
import type { UvRunner } from './runner.ts';
import { declaredInPyproject } from './static-metadata.ts';
import { unpackedMetadata } from './unpacked-metadata.ts';

export class ReleaseMetadata {
  private readonly known = new Map<string, Metadata | undefined>();
  private readonly unpacked = new Map<string, Metadata>();

  constructor(private readonly runner: UvRunner) {}

  /** What `gather` found. */
  of(pin: Pin): Metadata | undefined {
    return this.unpacked.get(pinKey(pin)) ?? this.known.get(pinKey(pin));
  }

  private findOnDisk(pins: Pin[]): void {
    const { localWheels, cacheFolder } = this.runner;
    const inCache = metadataInCache(cacheFolder);
    const find = ({ name, version, source }: Pin): Metadata | undefined => {
      if (version) return localWheels.metadataOf(name, version) ?? inCache(name, version);
      if (source?.kind !== 'path') return undefined;
      if (source.location.endsWith('.whl')) return localWheels.metadataAt(source.location);
      const declared = declaredInPyproject(source.location);
      return declared && { ...declared, isOfSource: true };
    };
    for (const pin of pins) if (!this.known.get(pinKey(pin))) this.known.set(pinKey(pin), find(pin));
  }

  private async unpack(pins: Pin[], flags?: string[]): Promise<void> {
    const unread = pins.filter((pin) => !this.unpacked.has(pinKey(pin)));
    if (unread.length === 0) return;
    for (const [pin, metadata] of await unpackedMetadata(this.runner, unread, flags))
      this.unpacked.set(pinKey(pin), metadata);
  }

  /** Finds what can be had without a build. Wheels are unpacked only if uv kept nothing, as when an index forbids it. */
  async gather(pins: Pin[]): Promise<void> {
    this.findOnDisk(pins);
    try {
      await this.unpack(
        pins.filter((pin) => pin.version && !this.of(pin)),
        ['--only-binary=:all:'],
      );
    } catch (cause) {
      if (diagnosticsOf(cause).some(({ code }) => code !== 'compile-failed')) throw cause;
    }
  }

  /** Every `Requires-Dist` line. A release's wheels may differ, so the one for this platform is unpacked. */
  async requirementsOf(pins: Pin[]): Promise<Map<Pin, Requirement[]>> {
    this.findOnDisk(pins);
    await this.unpack(pins.filter((pin) => !this.of(pin)?.isOfSource));
    return new Map(pins.map((pin) => [pin, this.of(pin)?.requiresDist.flatMap(parseDependency) ?? []]));
  }
}
