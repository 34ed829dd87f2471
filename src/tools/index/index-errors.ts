// The errors for an index or URL that refuses access or cannot be reached.
import { fail, type Site } from '../../support/diagnostics.ts';

export interface FailedRequest {
  url?: string;
  reason: string;
  status?: number | null;
}

/** `node:http` has them all, but takes milliseconds to load. */
const STATUS_NAMES: Record<number, string> = {
  400: 'Bad Request',
  401: 'Unauthorized',
  403: 'Forbidden',
  404: 'Not Found',
  407: 'Proxy Authentication Required',
  408: 'Request Timeout',
  410: 'Gone',
  429: 'Too Many Requests',
  500: 'Internal Server Error',
  501: 'Not Implemented',
  502: 'Bad Gateway',
  503: 'Service Unavailable',
  504: 'Gateway Timeout',
};

/** Python prints an object with its address, which differs in every run. */
export const withoutAddresses = (text: string): string => text.replace(/ object at 0x\w+/g, '');

/** What git says when it cannot reach a server, as opposed to finding no such repository or branch there. */
export function failedClone(gitOutput: string): FailedRequest | undefined {
  const [, url, reason = ''] = /fatal: unable to access '([^']*)': (.*)/.exec(gitOutput) ?? [];
  const status = Number(/returned error: (\d+)/.exec(reason)?.[1] ?? 0);
  return url ? { url, reason, status } : undefined;
}

/** The request's texts must be scrubbed of secrets already. */
export function failOnRequest(
  { url, reason, status }: FailedRequest,
  timeoutSeconds: number,
  sites: Site[] = [],
): never {
  const subject = sites.length > 0 ? 'the server of an include' : 'the package index or URL';
  const details = url ? [`request: ${url}`] : [];
  const answer = `${status} ${STATUS_NAMES[status ?? 0] ?? ''}`.trim();
  if (status === 401 || status === 403 || status === 407) {
    fail('index-refused', `${subject} refused access: ${answer}`, {
      sites,
      details,
      hints: [
        status === 403 ? 'check that the credentials may read it' : 'check the user name and the password or token',
      ],
    });
  }
  const timedOut = /timed? ?out/i.test(reason);
  const problem = status ? `answered ${answer}` : timedOut ? `timed out after ${timeoutSeconds} s` : 'is unreachable';
  return fail('index-unreachable', `${subject} ${problem}`, {
    sites,
    details: status ? details : [...details, reason],
    hints: [
      timedOut ? 'try again, or allow more time with `--timeout`' : 'check the network and the URL, then try again',
    ],
  });
}
