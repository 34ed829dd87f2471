import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import semverCoerce from 'semver/functions/coerce.js';
import semverLt from 'semver/functions/lt.js';
import type { Environment } from '../../standards/markers.ts';
import { FirstWorking } from '../launch/first-working.ts';
import type { InputFiles } from '../launch/request-files.ts';
import { scratchFolder } from '../launch/scratch.ts';
import { type Finished, lastWords } from '../launch/subprocess.ts';
import type { ToolContext } from '../launch/tool-context.ts';
import { type FailedRequest, failOnRequest } from '../sources/index-errors.ts';
import type { Edge } from './failure.ts';
import { pipToolsCandidates } from './find.ts';

/** What `observe_pip_compile.py` writes. */
interface Report {
  pipTools?: string;
  environment?: Environment;
  metadata: Record<string, string[]>;
  causes: Edge[];
  edges: Edge[];
  network?: FailedRequest;
  forbidden?: FailedRequest;
  /** The class of what pip-compile raised, and its bases. */
  exception?: string[];
}

export interface Observed extends Finished {
  folder: string;
  report: Report & { environment: Environment };
}

const OBSERVER = join(import.meta.dirname, 'observe_pip_compile.py');
const LEAST_PIP_TOOLS = '7.4.0';
/** What pip-tools raises when pip's internals are not as it expects. */
const CRASH = /^builtins\.(?:Import|Attribute|Type|Name|Syntax)Error$/;

function readReport(folder: string): Report | undefined {
  try {
    return JSON.parse(readFileSync(join(folder, 'report.json'), 'utf8'));
  } catch {
    return undefined;
  }
}

function whyBroken(report: Report | undefined, { stderr }: Finished): string | undefined {
  const crashed = !report?.environment || report.exception?.some((type) => CRASH.test(type));
  if (crashed || /no such option/i.test(stderr)) return lastWords(stderr, 1)[0] ?? 'it gave no result';
  const isOld = semverLt(semverCoerce(report.pipTools) ?? LEAST_PIP_TOOLS, LEAST_PIP_TOOLS);
  return isOld ? `pip-tools ${report.pipTools} is older than ${LEAST_PIP_TOOLS}` : undefined;
}

/** Runs pip-compile or pip from the first pip-tools that works. */
export class PipRunner {
  private readonly programs: FirstWorking;

  constructor(private readonly tools: ToolContext) {
    const passedOver: string[] = [];
    this.programs = new FirstWorking(
      tools,
      'pip install --upgrade pip pip-tools',
      pipToolsCandidates(tools, passedOver),
      passedOver,
    );
  }

  run(args: string[], { files, env }: InputFiles): Promise<Observed> {
    const { run, secrets, timeoutSeconds } = this.tools;
    return this.programs.use(async (python) => {
      const folder = scratchFolder(files);
      const finished = await run(python, [OBSERVER, 'report.json', ...args], { folder, env });
      const report = readReport(folder);
      const request = report?.network ?? (finished.ok ? undefined : report?.forbidden);
      if (request) {
        const reason = secrets.scrub(request.reason.replace(/ object at 0x\w+/g, ''));
        // pip retries some statuses, and then tells them only in words.
        const status = request.status ?? Number(/too many (\d+) error/.exec(reason)?.[1] ?? 0);
        failOnRequest({ status, url: secrets.scrub(request.url ?? ''), reason }, timeoutSeconds);
      }
      return whyBroken(report, finished) ?? { ...finished, folder, report: report as Observed['report'] };
    });
  }
}
