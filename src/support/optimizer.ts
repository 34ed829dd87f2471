let isOff = false;

/**
 * V8 optimizes hot code on other threads, which take the cores from the resolvers, and a run ends before that pays.
 * A changed flag voids the bytecode that is saved for Node's own modules, so this waits until a child has been started.
 */
export async function stopOptimizing(): Promise<void> {
  if (isOff) return;
  isOff = true;
  (await import('node:v8')).setFlagsFromString('--no-opt');
}
