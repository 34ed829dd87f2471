const pending = new Set<() => void>();
let listening = false;

function runPending(): void {
  // Newest first: a child process must be gone before its folder is removed.
  for (const action of [...pending].reverse()) action();
  pending.clear();
}

/** Runs `action` if the process exits or is interrupted. Returns a function that withdraws it. */
export function onExit(action: () => void): () => void {
  if (!listening) {
    listening = true;
    process.once('exit', runPending);
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
      process.once(signal, () => {
        runPending();
        // Dying of the signal itself tells the calling shell to stop its loop too.
        process.removeAllListeners(signal);
        process.kill(process.pid, signal);
      });
    }
  }
  pending.add(action);
  return () => pending.delete(action);
}
