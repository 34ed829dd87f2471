// uv starts a Python to learn what it is, and caches the answer. That takes longer than a small resolution, and calls
// that start together would each do it. So the first call for an interpreter gets a head start.

const MAX_HEAD_START_MS = 200;

/** By interpreter. Each settles once the first call is past that question. */
const headStarts = new Map<string, Promise<void>>();

/** `call` is given a function to call when uv has begun to resolve. */
export async function afterFirstCall<T>(interpreter: string, call: (hasBegun: () => void) => Promise<T>): Promise<T> {
  let hasBegun = (): void => {};
  if (headStarts.has(interpreter)) await headStarts.get(interpreter);
  else {
    const headStart = new Promise<void>((resolve) => {
      hasBegun = resolve;
      setTimeout(resolve, MAX_HEAD_START_MS).unref();
    });
    headStarts.set(interpreter, headStart);
  }
  return call(hasBegun).finally(hasBegun);
}
