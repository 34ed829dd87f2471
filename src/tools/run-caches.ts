// What the tools learn once in a run, and share between its venvs. It is stale after the run, so `createTools` owns it.
import type { Pin } from '../model/pin.ts';
import type { Interpreter } from '../project/interpreter.ts';
import type { LocalWheels } from './uv/local-wheels.ts';

/** An interpreter that was started. `release` is its whole version, such as `3.12.4`. */
export type ProbedInterpreter = Required<Interpreter> & { release: string };

export interface RunCaches {
  /** By program. */
  probes: Map<string, Promise<ProbedInterpreter | undefined>>;
  /** By everything that uv's output and log say. */
  graphs: Map<string, Pin[]>;
  /** By the list of `--find-links` folders. */
  localWheels: Map<string, LocalWheels>;
}

export const createRunCaches = (): RunCaches => ({
  probes: new Map(),
  graphs: new Map(),
  localWheels: new Map(),
});
