// Asks the real pip-audit about releases. It installs nothing and resolves nothing.
import { join } from 'node:path';
import { parseVersion, withoutLocalLabel } from '../../standards/versions.ts';
import { groupBy, uniqueBy } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { readBytes } from '../../support/files.ts';
import { withoutAddresses } from '../index/index-errors.ts';
import { scratchFolder } from '../process/scratch.ts';
import { lastErrorLines } from '../process/subprocess.ts';
import { FirstWorking } from '../python/first-working.ts';
import { type ProvisionedTool, programCandidates } from '../python/provision.ts';
import { type ToolContext, venvOrPathInterpreter } from '../tool-context.ts';
import {
  type Advisor,
  type AuditedRelease,
  type AuditReport,
  type AuditResult,
  parseAuditReport,
  releaseKey,
  verdictIn,
} from './advisories.ts';

const PIP_AUDIT: ProvisionedTool = { name: 'pip-audit', requirements: ['pip-audit>=2.10'], program: 'pip-audit' };

const FLAGS = ['--no-deps', '--disable-pip', '--format=json', '--desc=on', '--aliases=on', '--progress-spinner=off'];

/** Fails at once if the vulnerability service did, since trying another copy of pip-audit would not help. */
function requireServiceAnswered(stderr: string): void {
  if (!/requests\.exceptions\.|ServiceError|Could not connect to|blocking this service|in query\b/.test(stderr)) return;
  const cause = /^requests\.exceptions\.(.*)/m.exec(stderr)?.[1] ?? lastErrorLines(stderr, 1)[0] ?? '';
  const isRefusal = /^HTTPError: 40[137]/.test(cause);
  fail(
    isRefusal ? 'index-refused' : 'index-unreachable',
    `the vulnerability service ${isRefusal ? 'refused access' : 'gave no usable answer'}`,
    {
      details: [withoutAddresses(cause)],
      hints: ['check the network and any `--osv-url`, then try again'],
    },
  );
}

export function pipAuditAdvisor(tools: ToolContext, osvUrl: string | undefined): Advisor {
  const candidates = programCandidates(tools, PIP_AUDIT, () => venvOrPathInterpreter(tools));
  const programs = new FirstWorking(tools, 'pip install --upgrade pip-audit', candidates, [], 'pip-audit');
  const service = osvUrl ? ['--vulnerability-service=osv', `--osv-url=${osvUrl}`] : [];
  if (osvUrl) tools.secrets.addCredentials(osvUrl);
  const args = [
    ...FLAGS,
    ...service,
    `--timeout=${Math.ceil(tools.timeoutSeconds)}`,
    '--requirement=pins.txt',
    '--output=report.json',
  ];
  const known = new Map<string, AuditResult>();

  const ask = (releases: AuditedRelease[]): Promise<AuditReport> =>
    programs.use(async (program) => {
      const folder = scratchFolder({
        'pins.txt': releases.map(({ name, version }) => `${name}==${withoutLocalLabel(version)}\n`).join(''),
      });
      const { stderr } = await tools.run(program, args, { folder });
      const report = parseAuditReport(readBytes(join(folder, 'report.json'))?.toString() ?? '');
      if (!report) requireServiceAnswered(stderr);
      return report ?? lastErrorLines(stderr, 1)[0] ?? 'it wrote no report';
    });

  return async (releases) => {
    const unasked = uniqueBy(releases, releaseKey).filter(
      (release) => !known.has(releaseKey(release)) && parseVersion(release.version),
    );
    // One call takes one version of a package, so a package's second version goes in the second batch.
    const byName = groupBy(unasked, ({ name }) => name);
    const batches = [...groupBy(unasked, (release) => byName.get(release.name)?.indexOf(release)).values()];
    if (unasked.length > 0)
      tools.log.step(
        `asking pip-audit about ${unasked.length === 1 ? unasked[0]?.name : `${unasked.length} releases`}`,
      );
    await Promise.all(
      batches.map(async (batch) => {
        const report = await ask(batch);
        for (const release of batch) known.set(releaseKey(release), verdictIn(report, release));
      }),
    );
    return releases.map(
      (release) => known.get(releaseKey(release)) ?? { unknown: 'its version does not follow PEP 440' },
    );
  };
}
