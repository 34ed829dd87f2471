// The slow, sure way to learn what packages need under uv: unpack them in a scratch folder and read their metadata.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { type Pin, releaseDemand } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { canHoldTogether, platformMarkers } from '../../standards/marker-logic.ts';
import { reduceMarker } from '../../standards/markers.ts';
import { normalizeName } from '../../standards/names.ts';
import { groupBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { type Metadata, parseMetadata } from '../metadata.ts';
import { failToRead } from '../resolver/failure-wordings.ts';
import { INPUT } from '../resolver/request-files.ts';
import type { UvCall, UvTarget } from './call.ts';
import type { UvRunner } from './runner.ts';

const PLATFORMS = { linux: 'linux', darwin: 'macos', win32: 'windows' };
const PYTHONS_TRIED = 8;

/** A Python and platform on which a pin of a universal solution is installed, and so has a file. */
function targetFor({ marker }: Pin, lowestPython: string): UvTarget {
  const lowestMinor = Number(lowestPython.split('.')[1]);
  const platforms = Object.entries(PLATFORMS).sort(
    ([a], [b]) => Number(b === process.platform) - Number(a === process.platform),
  );
  for (let step = 0; marker && step < PYTHONS_TRIED; step++) {
    const python = step === 0 ? lowestPython : `3.${lowestMinor + step}`;
    for (const [sysPlatform, platform] of platforms) {
      const rest = reduceMarker(marker, { ...platformMarkers(sysPlatform), python_full_version: python });
      if (typeof rest === 'boolean' ? rest : canHoldTogether(rest))
        return { python, platform: sysPlatform === process.platform ? undefined : platform };
    }
  }
  return { python: lowestPython };
}

/** Installs these packages alone in a scratch folder. Gives the text of each `METADATA`, by package. */
async function install(
  runner: UvRunner,
  demands: Demand[],
  call: UvCall,
  flags: string[] = [],
): Promise<Map<string, string>> {
  const args = ['install', '--no-deps', '--target=.', '-r', INPUT, ...flags];
  const { ok, stderr, folder } = await runner.run(args, { demands }, call);
  if (!ok) failToRead('uv', await runner.failure(stderr));
  const infos = readdirSync(folder).filter((name) => name.endsWith('.dist-info'));
  return new Map(
    infos.map((info) => [
      normalizeName(info.split('-')[0] ?? ''),
      readFileSync(join(folder, info, 'METADATA'), 'utf8'),
    ]),
  );
}

/** The text of one package's `METADATA`. */
export async function installedMetadata(
  runner: UvRunner,
  demand: Demand,
  flags?: string[],
  interpreter?: string,
): Promise<string> {
  const [text] = (await install(runner, [demand], { interpreter }, flags)).values();
  return text ?? fail('compile-failed', 'uv built no package');
}

async function unpack(runner: UvRunner, pins: Pin[], target?: UvTarget, flags?: string[]): Promise<[Pin, Metadata][]> {
  const demands = pins.map((pin) => releaseDemand(pin));
  const texts = await install(runner, demands, { target }, flags);
  return pins.map((pin) => {
    const text =
      texts.get(pin.name) ?? fail('compile-failed', `uv did not unpack \`${pin.name}\`, so what it needs is not known`);
    return [pin, parseMetadata(text)];
  });
}

export async function unpackedMetadata(runner: UvRunner, pins: Pin[], flags?: string[]): Promise<Map<Pin, Metadata>> {
  const { universal } = runner.tools.settings;
  runner.tools.log.debug(`reading the metadata of ${pins.map(({ name }) => name).join(', ')}`);
  const lowestPython = await runner.python();
  const byName = groupBy(pins, ({ name }) => name);
  const placed = pins.map((pin) => ({ pin, target: universal ? targetFor(pin, lowestPython) : undefined }));
  // One folder cannot hold two versions of a package.
  const batches = groupBy(placed, ({ pin, target }) => JSON.stringify([target, byName.get(pin.name)?.indexOf(pin)]));
  const unpacked = [...batches.values()].map((batch) => {
    const together = batch.map(({ pin }) => pin);
    return unpack(runner, together, batch[0].target, flags);
  });
  return new Map((await Promise.all(unpacked)).flat());
}
