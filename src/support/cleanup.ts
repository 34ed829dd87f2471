// Removes temporary files and ends children when the process exits or is interrupted.
// Node runs a signal's handler only between turns of its event loop. So once there is something to clean up,
// synchronous work ignores signals, unless it goes through `interruptibly` or pauses at `heedSignals`.
import { runInThisContext } from 'node:vm';

const pending = new Set<() => void>();
let listening = false;
let isWatched = false;

function runPending(): void {
  // Newest first: a child process must be gone before its folder is removed.
  for (const action of [...pending].reverse()) action();
  pending.clear();
}

function dieOf(signal: NodeJS.Signals): void {
  runPending();
  // Exiting by the signal, and not with a status, tells a calling shell to stop its loop too.
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
}

/** Runs `action` if the process exits or is interrupted. Returns a function that withdraws it. */
export function onExit(action: () => void): () => void {
  if (!listening) {
    listening = true;
    process.once('exit', runPending);
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.once(signal, () => dieOf(signal));
  }
  pending.add(action);
  return () => pending.delete(action);
}

/** Lets a pending signal's handler run. It takes two turns of the event loop to be sure that signals were polled. */
export const heedSignals = (): Promise<void> => new Promise((resume) => setImmediate(() => setImmediate(resume)));

const WATCHED_WORK = Symbol.for('reqs.work');

/** Runs `work` so that Ctrl-C ends it at once, up to its first `await`. Then `onExit` runs, but no `finally`. */
export function interruptibly<T>(work: () => T): T {
  if (isWatched) return work();
  isWatched = true;
  // `breakOnSigint` works only on a `vm` script, which can reach `work` only through a global.
  Reflect.set(globalThis, WATCHED_WORK, work);
  try {
    return runInThisContext('globalThis[Symbol.for("reqs.work")]()', { breakOnSigint: true, displayErrors: false });
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_INTERRUPTED') dieOf('SIGINT');
    throw cause;
  } finally {
    isWatched = false;
    Reflect.deleteProperty(globalThis, WATCHED_WORK);
  }
}
