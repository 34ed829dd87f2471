// Brings one venv in line: look, install what is wrong, and look again, since an installer's exit status proves nothing.

import { join, relative, resolve } from 'node:path';
import type { Demand } from '../../requirements/flatten.ts';
import { memoize } from '../../support/collections.ts';
import { orUndefined } from '../../support/diagnostics.ts';
import { realPath } from '../../support/files.ts';
import { type Damage, digestOf, findDamage, installedAt, twinsOf } from '../../tools/installers/installed-files.ts';
import { type Installed, readInstalled } from '../../tools/installers/installed-packages.ts';
import type { InterpreterFacts } from '../../tools/installers/interpreter-facts.ts';
import { describeWork, pipBackupsIn, removeLeftovers } from '../../tools/installers/leftovers.ts';
import type { Install } from '../../tools/installers/open-installer.ts';
import { fileClock, readSyncState, type SyncState, writeSyncState } from '../../tools/installers/sync-state.ts';
import { scratchFolder } from '../../tools/process/scratch.ts';
import type { ToolContext } from '../../tools/tool-context.ts';
import type { Match } from './needs.ts';
import { isReleaseOf, nameOrLocation, placeOf, sourceKeyOf } from './pin-sources.ts';
import { planSync, type SyncPlan, type VenvContents } from './sync-plan.ts';
import type { Wanted } from './wanted.ts';

/** The venv at one moment, and what is to be done about it. */
export interface Survey extends SyncPlan {
  contents: VenvContents;
  damage: Damage[];
  install: Match[];
  /** Files of an interrupted installer, which belong to no package. */
  hasLeftovers: boolean;
}

export const hasWork = ({ install, strays, broken, hasLeftovers }: Survey): boolean =>
  install.length + strays.length + broken.length > 0 || hasLeftovers;

/** How often one package may be given to the installer. The last attempt is without the installer's cache. */
const MAX_INSTALLS = 3;
const MAX_ROUNDS = 8;

export class VenvSync {
  private state: SyncState;
  private isStateSaved: boolean;
  /** How often each package has been given to the installer, by `nameOrLocation`. */
  private readonly attempts = new Map<string, number>();
  /** The names to install again, whatever is there. */
  private readonly forced: Set<string>;
  /** The names of the packages that were damaged each time they came from the installer's cache. */
  readonly damagedInCache = new Set<string>();
  private readonly removed = new Set<string>();
  private readonly twinsDone = new Set<string>();
  private readonly outside = memoize(readInstalled);

  constructor(
    private readonly tools: ToolContext,
    private readonly interpreter: InterpreterFacts,
    private readonly wanted: Wanted,
    reinstall: string[],
  ) {
    this.state = readSyncState(tools.folder);
    this.isStateSaved = this.state.interpreter?.key === interpreter.key;
    this.forced = new Set(reinstall);
  }

  private contents(): VenvContents {
    const { environment, siteFolders, otherFolders } = this.interpreter;
    const { env } = this.tools;
    const roots = this.wanted.roots.map((root) => realPath(root));
    return {
      environment,
      packages: readInstalled(siteFolders),
      outside: () => this.outside(otherFolders),
      wasInterrupted: this.state.unfinished !== undefined,
      isReleaseOf: (pin, present) => isReleaseOf(pin, present, env),
      hasSourceChanged: (pin, present) => {
        const key = sourceKeyOf(pin, present, env);
        return key !== undefined && key !== this.state.packages[present.entry]?.sourceKey;
      },
      isOwnEditable: ({ origin }) => Boolean(origin?.dir_info?.editable && roots.includes(placeOf(origin.url))),
    };
  }

  survey(): Survey {
    const startedAt = fileClock();
    const contents = this.contents();
    const plan = planSync(this.wanted, contents);
    const staying = plan.matches.flatMap(({ name, present, isCurrent }) =>
      present && isCurrent && !this.forced.has(name) ? [present] : [],
    );
    const found = findDamage(staying, this.state);
    // A distribution may have patched the pip or setuptools that it puts in a new venv.
    const isSupplied = ({ owner }: Damage): boolean => plan.supplied.some(({ present }) => present === owner);
    const damage = found.damage.filter((each) => each.missing.length > 0 || !isSupplied(each));
    const whole = new Set(staying.filter((each) => !damage.some(({ owner }) => owner === each)));
    const notes = contents.packages.map((each) => [
      each.entry,
      { ...this.state.packages[each.entry], isVerified: whole.has(each) },
    ]);
    this.state = { unfinished: this.state.unfinished, verifiedAt: startedAt, packages: Object.fromEntries(notes) };
    if (found.hasHashed) this.isStateSaved = false;
    return {
      ...plan,
      contents,
      damage,
      install: plan.matches.filter(({ present }) => !present || !whole.has(present)),
      hasLeftovers: contents.wasInterrupted || pipBackupsIn(this.interpreter.siteFolders).length > 0,
    };
  }

  private save(): void {
    writeSyncState(this.tools.folder, { ...this.state, interpreter: this.interpreter });
    this.isStateSaved = true;
  }

  private cleanUp(broken: Installed[]): void {
    const { siteFolders } = this.interpreter;
    const sound = readInstalled(siteFolders).filter(({ entry }) => !broken.some((each) => each.entry === entry));
    removeLeftovers(this.tools.folder, siteFolders, { broken, sound, unfinished: this.state.unfinished });
    this.state.unfinished = undefined;
  }

  private attemptsOn = ({ pin }: Match): number => this.attempts.get(nameOrLocation(pin)) ?? 0;

  /** Some wheels have a RECORD that is wrong. Where an install elsewhere has the same bytes, the file is right. */
  private async acceptDeviations(install: Install, suspects: Match[], damage: Damage[]): Promise<void> {
    const prefix = scratchFolder();
    await install(
      suspects.map(({ pin }) => pin),
      { prefix, withoutCache: true },
    );
    const venv = realPath(this.tools.folder);
    for (const { owner, missing, changed } of damage) {
      const site = join(prefix, relative(venv, owner.site));
      if (!readInstalled([site]).some(({ entry }) => entry === owner.entry)) continue;
      const deviations = [...missing, ...changed].map((path) => [path, digestOf(resolve(site, path))]);
      this.state.packages[owner.entry] = {
        ...this.state.packages[owner.entry],
        deviations: Object.fromEntries(deviations),
      };
    }
    this.isStateSaved = false;
  }

  /** Notes what the installer has really written. */
  private noteInstalled(matches: Match[], before: Map<string, number>): void {
    const { env } = this.tools;
    const packages = readInstalled(this.interpreter.siteFolders).filter(({ isUnfinished }) => !isUnfinished);
    const written = packages.filter((each) => installedAt(each) !== before.get(each.entry));
    for (const { pin } of matches) {
      const present = written.find((each) => (pin.name ? each.name === pin.name : isReleaseOf(pin, each, env)));
      if (!present) continue;
      // A build may write into its source folder, so the key is taken afterwards.
      this.state.packages[present.entry] = {
        ...this.state.packages[present.entry],
        sourceKey: sourceKeyOf(pin, present, env),
      };
      this.forced.delete(present.name);
    }
    // Which of two packages wins a file depends on their order, so they are installed together, as in a new venv.
    const locked = packages.filter((each) => this.wanted.pins.some(({ name }) => name === each.name));
    for (const { name } of twinsOf(
      locked.filter((each) => written.includes(each)),
      locked,
    ))
      if (this.twinsDone.size < this.twinsDone.add(name).size) this.forced.add(name);
  }

  private async apply(install: Install, survey: Survey): Promise<void> {
    const { folder } = this.tools;
    const { contents, broken, needs, supplied } = survey;
    if (broken.length > 0 || survey.hasLeftovers) this.cleanUp(broken);
    // A path without a name may turn out to replace what now seems to be a stray.
    const strays = survey.install.some(({ pin }) => !pin.name) ? [] : survey.strays;
    const replaced = survey.install.flatMap(({ pin, present }) => (pin.name && present) || []);
    const outgoing = [...strays, ...replaced];
    const constraints = needs
      .filter((need) => supplied.some(({ name, pin }) => name === need.name && !pin.version))
      .map(({ name, specifiers }): Demand => ({ name, specifiers, extras: [], role: 'constraint' }));
    const withoutCache = survey.install.some(({ name }) => this.damagedInCache.has(name));
    const refresh = survey.install.some(({ name, pin }) => pin.source?.kind === 'url' && this.forced.has(name));
    for (const { entry } of strays) this.removed.add(entry);
    for (const match of survey.install) this.attempts.set(nameOrLocation(match.pin), this.attemptsOn(match) + 1);

    this.state.unfinished = describeWork(folder, this.interpreter.siteFolders, contents.packages, outgoing);
    this.save();
    const before = new Map(contents.packages.map((each) => [each.entry, installedAt(each)]));
    try {
      const pins = survey.install.map(({ pin }) => pin);
      await install(pins, { outgoing: outgoing.map(({ name }) => name), constraints, withoutCache, refresh });
    } catch (cause) {
      // The installer may have died halfway, as on a full disk.
      this.cleanUp([]);
      this.save();
      throw cause;
    }
    this.state.unfinished = undefined;
    this.noteInstalled(survey.install, before);
    this.save();
  }

  /** Whether another round would only repeat what has had no effect. */
  private isStuck({ install, strays }: Survey): boolean {
    return (
      install.some((match) => this.attemptsOn(match) >= MAX_INSTALLS) ||
      strays.some(({ entry }) => this.removed.has(entry))
    );
  }

  private async surveyAfterInstall(install: Install): Promise<Survey> {
    const survey = this.survey();
    const isSuspect = (match: Match): boolean =>
      this.attemptsOn(match) === MAX_INSTALLS - 1 && survey.damage.some(({ owner }) => owner === match.present);
    const suspects = survey.install.filter(isSuspect);
    if (suspects.length === 0) return survey;
    await this.acceptDeviations(install, suspects, survey.damage);
    const again = this.survey();
    for (const { owner } of again.damage)
      if (suspects.some(({ name }) => name === owner.name)) this.damagedInCache.add(owner.name);
    return again;
  }

  private async openInstaller(): Promise<Install> {
    const { openInstaller } = await import('../../tools/installers/open-installer.ts');
    const { withCleanBuilds } = await import('./clean-builds.ts');
    const { executable, siteFolders } = this.interpreter;
    return withCleanBuilds(openInstaller(this.tools, executable), siteFolders, this.tools);
  }

  /** Gives the survey before each round of work, and last the one after them all. That has work only if it failed. */
  async run(first: Survey): Promise<Survey[]> {
    const surveys = [first];
    let install: Install | undefined;
    for (let survey = first; hasWork(survey) && !this.isStuck(survey) && surveys.length <= MAX_ROUNDS; ) {
      install ??= await this.openInstaller();
      await this.apply(install, survey);
      survey = await this.surveyAfterInstall(install);
      surveys.push(survey);
    }
    // A venv that matches may be read-only, and then only the next run's shortcut is lost.
    if (!this.isStateSaved) orUndefined(() => this.save());
    return surveys;
  }
}
