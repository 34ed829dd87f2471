// Finds a uv that works and is new enough.
import type { Interpreter } from '../../project/interpreter.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { FirstWorking } from '../python/first-working.ts';
import { type ProvisionedTool, programCandidates } from '../python/provision.ts';
import type { ToolContext } from '../tool-context.ts';

const LEAST_UV = '0.9.0';
const NEWEST_TESTED_UV = '0.13.15';
const UV: ProvisionedTool = { name: 'uv', requirements: [`uv>=${LEAST_UV}`], program: 'uv' };

/** Makes uv log its version. `RUST_LOG` matches by prefix, so the rest of uv is turned off again. */
export const VERSION_FILTER = 'uv=debug,uv_=off,uv::=off';

/** Whether the uv that wrote this log is one whose log the tests know. */
export function isTestedUv(log: string[]): boolean {
  const version = /^DEBUG uv (\d+\.\d+\.\d+)/.exec(log.find((line) => line.startsWith('DEBUG uv ')) ?? '')?.[1];
  return version !== undefined && compareVersionTexts(version, NEWEST_TESTED_UV) <= 0;
}

export async function whyUvIsBroken({ run }: ToolContext, program: string): Promise<string | undefined> {
  const { ok, stdout, stderr } = await run(program, ['--version']);
  const version = ok && /\d+\.\d+(?:\.\d+)?/.exec(stdout)?.[0];
  if (!version) return lastErrorLines(stderr, 1)[0] ?? 'it tells no version';
  return compareVersionTexts(version, LEAST_UV) < 0 ? `uv ${version} is older than ${LEAST_UV}` : undefined;
}

export const uvPrograms = (tools: ToolContext, interpreter: () => Promise<Interpreter>): FirstWorking =>
  new FirstWorking(tools, 'pip install --upgrade uv', programCandidates(tools, UV, interpreter));
