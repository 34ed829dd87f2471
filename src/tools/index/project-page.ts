// pip and uv read a maintenance or login page as a package with no releases, and go on to the next index.
import { decodePercents } from '../../requirements/locations.ts';
import { normalizeName } from '../../standards/names.ts';
import { tableAt } from '../../support/collections.ts';
import { fail } from '../../support/diagnostics.ts';
import { parseJson } from '../lenient-reads.ts';
import type { Secrets } from './secrets.ts';

/** What an index answered, with status 200, when it was asked for a package. */
export interface ProjectPage {
  name: string;
  url: string;
  body: string;
}

const ARCHIVE = /[^\s"'<>/=]{1,255}\.(?:whl|zip|egg|tgz|tbz|tar)\b/gi;
const HEADING = /<(?:title|h1)\b[^>]{0,200}>\s*(?:links for|index of|directory listing for)?([^<]{1,300})</gi;

/** Whether the page lists a file of the package, or is a well-formed listing that has none. */
export function isProjectPage({ name, body }: Omit<ProjectPage, 'url'>): boolean {
  if (body.trimStart().startsWith('{')) return Array.isArray(tableAt(parseJson(body)).files);
  for (const [file] of body.matchAll(ARCHIVE)) if (normalizeName(decodePercents(file)).startsWith(name)) return true;
  const namesIt = ([, heading = '']: string[]): boolean =>
    heading.split(/[\s/:]+/).some((word) => normalizeName(word) === name);
  const isBlank = /<body\b/i.test(body) && /^(?:\s|<\/?(?:!doctype|html|head|meta|body)\b[^>]*>)*$/i.test(body);
  return isBlank || body.includes('pypi:repository-version') || [...body.matchAll(HEADING)].some(namesIt);
}

export function requireProjectPages(pages: ProjectPage[], secrets: Secrets): void {
  const wrong = pages.find((page) => !isProjectPage(page));
  if (!wrong) return;
  fail('index-unreachable', `the package index answered with a page that is no listing of \`${wrong.name}\``, {
    package: wrong.name,
    details: [`request: ${secrets.scrub(wrong.url)}`],
    hints: ['it may be down for maintenance, or want a login: open that URL, then try again'],
  });
}
