// Starts pip-compile or pip under `observe_pip_compile.py`, and tells a broken tool from a failed resolution.
import { join } from 'node:path';
import type { Environment } from '../../standards/markers.ts';
import { compareVersionTexts } from '../../standards/versions.ts';
import { type FailedRequest, failOnRequest, withoutAddresses } from '../index/index-errors.ts';
import { requireProjectPages } from '../index/project-page.ts';
import { scratchFolder } from '../process/scratch.ts';
import { type Finished, lastErrorLines } from '../process/subprocess.ts';
import { FirstWorking } from '../python/first-working.ts';
import type { InputFiles } from '../resolver/request-files.ts';
import type { ToolContext } from '../tool-context.ts';
import { pipToolsCandidates } from './candidates.ts';
import { type PipPolicy, type PipReport, readReport } from './report.ts';

export interface Observed extends Finished {
  folder: string;
  report: PipReport & { environment: Environment };
  /** From the pip that failed to install a build's dependencies. */
  buildReport?: PipReport;
}

const OBSERVER = join(import.meta.dirname, 'observe_pip_compile.py');
const PROGRESS_LINE = /^\s*reqs: (?:[A-Z]+ http|reading (?<name>\S*))/;
const LEAST_PIP_TOOLS = '7.4.0';
/** What pip-tools raises when pip's internals are not as it expects. */
const CRASH = /^builtins\.(?:Import|Attribute|Type|Name|Syntax)Error$/;

function whyBroken(report: PipReport | undefined, { stderr, exitCode }: Finished): string | undefined {
  const crashed = !report?.environment || report.exception?.some((type) => CRASH.test(type));
  // A build may print "no such option" too, but then pip does not exit with 2.
  if (crashed || (exitCode === 2 && /no such option/i.test(stderr)))
    return lastErrorLines(stderr, 1)[0] ?? 'it gave no result';
  const isOld = compareVersionTexts(report.pipTools ?? LEAST_PIP_TOOLS, LEAST_PIP_TOOLS) < 0;
  return isOld ? `pip-tools ${report.pipTools} is older than ${LEAST_PIP_TOOLS}` : undefined;
}

/** Runs pip-compile or pip from the first pip-tools that works. */
export class PipRunner {
  private readonly programs: FirstWorking;

  constructor(private readonly tools: ToolContext) {
    const passedOver: string[] = [];
    const candidates = pipToolsCandidates(tools, passedOver);
    this.programs = new FirstWorking(tools, 'pip install --upgrade pip pip-tools', candidates, passedOver);
  }

  failOn({ url = '', reason: given, status }: FailedRequest): never {
    const { secrets, timeoutSeconds } = this.tools;
    const reason = secrets.scrub(withoutAddresses(given));
    // After retrying a status, pip gives it only in the error's text.
    const told = status ?? Number(/too many (\d+) error/.exec(reason)?.[1] ?? 0);
    return failOnRequest({ status: told, url: secrets.scrub(url), reason }, timeoutSeconds);
  }

  run(args: string[], { files, env }: InputFiles, policy: PipPolicy): Promise<Observed> {
    return this.programs.use(async (python) => {
      const folder = scratchFolder(files);
      const finished = await this.tools.run(python, [OBSERVER, 'report.json', ...args], {
        folder,
        env: { ...env, REQS_PIP_POLICY: JSON.stringify(policy) },
        logLine: PROGRESS_LINE,
        progressLine: PROGRESS_LINE,
      });
      const report = readReport(join(folder, 'report.json'));
      const buildReport = finished.ok ? undefined : readReport(join(folder, 'build-report.json'));
      const failed = report?.network ?? buildReport?.network;
      if (failed) this.failOn(failed);
      const pages = [report, buildReport].flatMap((each) => each?.pagesWithoutReleases ?? []);
      requireProjectPages(pages, this.tools.secrets);
      return whyBroken(report, finished) ?? { ...finished, folder, report: report as Observed['report'], buildReport };
    });
  }
}
