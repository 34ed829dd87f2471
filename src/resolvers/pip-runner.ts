import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import semverCoerce from 'semver/functions/coerce.js';
import semverLt from 'semver/functions/lt.js';
import type { Environment } from '../python/markers.ts';
import { fail } from '../support/diagnostics.ts';
import type { InputFiles } from './exchange.ts';
import { type Candidate, pipToolsCandidates } from './find-pip-tools.ts';
import { type FailedRequest, failOnRequest } from './index-errors.ts';
import type { Edge } from './pip-failure.ts';
import { scratchFolder } from './scratch.ts';
import { type Finished, lastWords } from './subprocess.ts';
import type { Toolbox } from './toolbox.ts';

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

const OBSERVER = fileURLToPath(new URL('./observe_pip_compile.py', import.meta.url));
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
  private readonly rejected: string[] = [];
  private readonly candidates: AsyncGenerator<Candidate>;
  private current?: Promise<Candidate>;

  constructor(private readonly toolbox: Toolbox) {
    this.candidates = pipToolsCandidates(toolbox, this.rejected);
  }

  private async next(): Promise<Candidate> {
    const { value, done } = await this.candidates.next();
    if (!done) return value;
    const hints = [`install it: \`pip install --upgrade pip pip-tools\` in ${this.toolbox.venvName}`];
    if (!this.toolbox.provision) hints.push('or leave out `--no-provision`, and reqs installs a private copy');
    return fail('broken-resolver', 'there is no working pip-compile', { details: this.rejected, hints });
  }

  async run(args: string[], { files, env }: InputFiles): Promise<Observed> {
    const { run, log, secrets, timeoutSeconds } = this.toolbox;
    for (;;) {
      this.current ??= this.next();
      const tried = this.current;
      const { python, description } = await tried;
      const folder = scratchFolder(files);
      const finished = await run(python, [OBSERVER, 'report.json', ...args], { cwd: folder, env });
      const report = readReport(folder);
      const request = report?.network ?? (finished.ok ? undefined : report?.forbidden);
      if (request) {
        const reason = secrets.scrub(request.reason.replace(/ object at 0x\w+/g, ''));
        // pip retries some statuses, and then tells them only in words.
        const status = request.status ?? Number(/too many (\d+) error/.exec(reason)?.[1] ?? 0);
        failOnRequest({ status, url: secrets.scrub(request.url ?? ''), reason }, timeoutSeconds);
      }
      const reason = whyBroken(report, finished);
      if (!reason) return { ...finished, folder, report: report as Observed['report'] };
      if (this.current !== tried) continue;
      this.rejected.push(`${description} is broken: ${reason}`);
      // An interpreter that merely might have had pip-tools is not worth a line.
      if (!reason.includes("No module named 'piptools'")) log.info(`${description} is broken (${reason})`);
      this.current = undefined;
    }
  }
}
