import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { afterFirstCall } from '../../src/tools/uv/first-call.ts';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Starts a call that goes on until it is told otherwise. */
function start(interpreter) {
  const call = { isStarted: false };
  const running = (hasBegun) =>
    new Promise((end, fail) => {
      Object.assign(call, { isStarted: true, hasBegun, end, fail });
    });
  afterFirstCall(interpreter, running).catch(() => {});
  return call;
}

test.each([
  ['begins to resolve', (first) => first.hasBegun()],
  ['ends', (first) => first.end()],
  ['fails', (first) => first.fail(new Error('no uv'))],
  ['takes long', () => vi.advanceTimersByTime(1000)],
])("an interpreter's later calls start together once the first %s", async (name, release) => {
  const calls = [start(name), start(name), start(name), start(`another for ${name}`)];
  const started = async () => {
    await vi.advanceTimersByTimeAsync(1);
    return calls.map(({ isStarted }) => isStarted);
  };
  expect(await started()).toEqual([true, false, false, true]);
  release(calls[0]);
  expect(await started()).toEqual([true, true, true, true]);
});
