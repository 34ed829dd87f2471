// A lock links two venvs when both list its target, or when one reads the lock that the other makes.
// Linked venvs are solved together, so that no lock has to be read before it is remade.

import { publishedOutputs } from '../lockfile/published-outputs.ts';
import { platformOf } from '../lockfile/venv-environment.ts';
import { haveSameMarkers } from '../model/platforms.ts';
import type { Inputs } from '../project/inputs.ts';
import type { Target, Venv } from '../project/workspace.ts';
import { groupBy, unique } from '../support/collections.ts';
import type { Snapshot } from './snapshot.ts';

/** Whatever the producer needs for the target, the consumer must have in the same version, if it has it at all. */
export interface LockLink {
  target: Target;
  producer: Venv;
  consumer: Venv;
  /** The consumer lists the target too, so the link also exists the other way round. */
  isShared: boolean;
}

export interface VenvGroup {
  /** In the configuration's order. */
  venvs: Venv[];
  links: LockLink[];
}

/** An included lock may have a version for each platform, and only that of the consumer's own binds it. */
function producersFor(consumer: Venv, { venvs }: Target): Venv[] {
  if (venvs.includes(consumer)) return venvs.filter((producer) => producer !== consumer);
  const isAlike = (venv: Venv): boolean => haveSameMarkers(platformOf(venv), platformOf(consumer));
  return venvs.filter((producer) => isAlike(producer) || !producer.siblings.some(isAlike));
}

function linksTo(inputs: Inputs, consumer: Venv): LockLink[] {
  const included = inputs
    .ofVenv(consumer)
    .targets.flatMap(({ includedLocks }) => includedLocks.map(({ target }) => target));
  const published = publishedOutputs(inputs, consumer).flatMap(({ pinsOf }) => pinsOf ?? []);
  return unique([...consumer.targets, ...included, ...published]).flatMap((target) =>
    producersFor(consumer, target).map((producer) => ({
      target,
      producer,
      consumer,
      isShared: target.venvs.includes(consumer),
    })),
  );
}

function splitIntoGroups({ workspace: { venvs }, inputs }: Snapshot): VenvGroup[] {
  const links = venvs.length > 1 ? venvs.flatMap((venv) => linksTo(inputs, venv)) : [];
  const firstOfGroup = new Map<Venv, Venv>();
  function join(venv: Venv, first: Venv): void {
    if (firstOfGroup.has(venv)) return;
    firstOfGroup.set(venv, first);
    for (const { producer, consumer } of links)
      if (producer === venv || consumer === venv) join(producer === venv ? consumer : producer, first);
  }
  for (const venv of venvs) join(venv, venv);
  return [...groupBy(venvs, (venv) => firstOfGroup.get(venv)).values()].map((members) => ({
    venvs: members,
    links: links.filter(({ producer }) => members.includes(producer)),
  }));
}

/** The workspace's venvs, in groups that no lock links to each other. */
export const venvGroups = (snapshot: Snapshot): VenvGroup[] => snapshot.cached(splitIntoGroups);

/** The venv and those that are linked to it. */
export const linkedVenvs = (snapshot: Snapshot, venv: Venv): Venv[] =>
  venvGroups(snapshot).find(({ venvs }) => venvs.includes(venv))?.venvs ?? [venv];
