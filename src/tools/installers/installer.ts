// What pip and uv have in common as installers. They are given every package by name, so neither resolves anything.
import type { Pin } from '../../model/pin.ts';
import type { Demand } from '../../requirements/flatten.ts';
import { groupBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { type Finished, lastErrorLines } from '../process/subprocess.ts';

export interface InstallOptions {
  /** The installed packages that the pins replace, and those that are to go. They stay if a pin cannot be had. */
  outgoing?: string[];
  /** Bounds for the pins that have no version. */
  constraints?: Demand[];
  /** uv links a venv's files to its cache, so editing one in place spoils the cached copy too. */
  withoutCache?: boolean;
  /** A URL may have other content by now. uv always asks the server, and pip trusts its cache. */
  refresh?: boolean;
  /** Variables for the builds. */
  env?: NodeJS.ProcessEnv;
  /** Install under this folder, and leave the venv alone. */
  prefix?: string;
}

export interface Installer {
  /** Installs them afresh, whatever is there. */
  install(pins: Pin[], options?: InstallOptions): Promise<void>;
  /** Nothing if all these releases have wheels. Otherwise the installer's complaint, which names one that has none. */
  complaintAboutWheels(pins: Pin[]): Promise<string | undefined>;
}

export function requireSuccess({ ok, stderr }: Finished, what: string): void {
  if (!ok)
    fail('install-failed', what, { details: lastErrorLines(stderr), hints: ['`--verbose` shows all that it said'] });
}

/** One line with a hash makes pip demand one of every line. */
export const batchesOf = (pins: Pin[]): Pin[][] => [...groupBy(pins, ({ hashes }) => hashes.length > 0).values()];
