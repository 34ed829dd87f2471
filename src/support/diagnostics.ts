// Errors, warnings and notes as data, and the exit status that they lead to.

/** Every diagnostic's code, with the exit status that it gives when it is an error. Both are public. */
export const EXIT_BY_CODE = {
  'malformed-line': 1,
  'ambiguous-line': 1,
  'unreadable-file': 1,
  'include-cycle': 1,
  'limit-exceeded': 1,
  'option-conflict': 1,
  'ignored-option': 1,
  'unset-variable': 1,
  conflict: 1,
  'unknown-package': 1,
  'no-matching-version': 1,
  'compile-failed': 1,
  unhashable: 1,
  'write-failed': 1,
  'missing-lock': 1,
  'stale-lock': 1,
  'edited-lock': 1,
  'newer-format': 1,
  'locks-disagree': 1,
  'pin-out-of-range': 1,
  'missing-pin': 1,
  'missing-unlock': 1,
  'stale-unlock': 1,
  'not-publishable': 1,
  'dynamic-file': 1,
  unverified: 1,
  'not-locked': 1,
  'held-back': 1,
  'shared-target': 1,
  'invalid-region': 1,
  'no-region': 1,
  'invalid-setting': 1,
  'unmet-request': 1,
  'python-changed': 1,
  'leftover-lock': 1,
  yanked: 1,
  'unknown-extra': 1,
  'unknown-group': 1,
  uninstallable: 1,
  'shadowed-package': 1,
  'hash-changed': 1,
  'ignored-setting': 1,
  'foreign-file': 1,
  'not-carried-over': 1,
  vulnerable: 1,
  outdated: 1,
  'install-failed': 1,
  'broken-install': 1,
  'source-changed': 1,
  'platform-added': 1,
  'unlisted-platform': 1,
  'file-changed': 1,
  'left-out': 1,
  usage: 2,
  'no-project': 3,
  'bad-config': 4,
  'unknown-key': 4,
  'broken-resolver': 5,
  'missing-input': 6,
  'missing-venv': 7,
  'bad-reqs': 8,
  'unknown-venv': 9,
  'index-unreachable': 10,
  'index-refused': 10,
} as const;

export type Code = keyof typeof EXIT_BY_CODE;

/** A place in a user's file. Lines and columns count from 1. */
export interface Site {
  file: string;
  line?: number;
  column?: number;
  text?: string;
  comment?: string;
  /** The includes that lead here from a target, outermost first. */
  chain?: IncludeStep[];
  venv?: string;
}

export interface IncludeStep {
  file: string;
  line: number;
  flag: '-r' | '-c';
}

export interface Diagnostic {
  severity: 'error' | 'warning' | 'note';
  code: Code;
  message: string;
  venv?: string;
  package?: string;
  /** The release of `package` that it is about. */
  version?: string;
  sites: Site[];
  details: string[];
  hints: string[];
}

type DiagnosticContext = Partial<Omit<Diagnostic, 'severity' | 'code' | 'message'>>;

const withSeverity =
  (severity: Diagnostic['severity']) =>
  (code: Code, message: string, context: DiagnosticContext = {}): Diagnostic => ({
    severity,
    code,
    message,
    sites: [],
    details: [],
    hints: [],
    ...context,
  });

export const error = withSeverity('error');
export const warning = withSeverity('warning');
export const note = withSeverity('note');

export const isError = (diagnostic: Diagnostic): boolean => diagnostic.severity === 'error';

/** An expected failure. Anything else that is thrown is a bug, and gets a stack trace. */
export class ReqsError extends Error {
  readonly diagnostics: Diagnostic[];

  constructor(...diagnostics: Diagnostic[]) {
    super(diagnostics[0]?.message);
    this.diagnostics = diagnostics;
  }
}

export function fail(code: Code, message: string, context?: DiagnosticContext): never {
  throw new ReqsError(error(code, message, context));
}

export function failOnErrors(diagnostics: Diagnostic[]): void {
  if (diagnostics.some(isError)) throw new ReqsError(...diagnostics.filter(isError));
}

export function diagnosticsOf(thrown: unknown): Diagnostic[] {
  if (thrown instanceof ReqsError) return thrown.diagnostics;
  throw thrown;
}

/** The result of `read`, unless it fails with a diagnostic. For data whose errors are reported elsewhere. */
export function orUndefined<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof ReqsError) return undefined;
    throw cause;
  }
}

export const orNothing = <T>(read: () => T[]): T[] => orUndefined(read) ?? [];

/** The project's own content is at fault, and not the machine or the index. */
export const isAboutRequirements = ({ code }: Diagnostic): boolean => EXIT_BY_CODE[code] === 1;

/** Status 1 wins over the others, since it tells a script that running again will not help. */
export function exitStatus(diagnostics: Diagnostic[]): number {
  const statuses = diagnostics.filter(isError).map(({ code }) => EXIT_BY_CODE[code]);
  return statuses.includes(1) ? 1 : (statuses[0] ?? 0);
}

export const where = ({ file, line }: Site): string => (line === undefined ? file : `${file}:${line}`);
