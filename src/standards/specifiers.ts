import { sortedUnique } from '../support/collections.ts';
import { Cursor } from './cursor.ts';
import {
  compareVersions,
  formatVersion,
  isPrerelease,
  parseVersion,
  publicPart,
  type Version,
  versionKey,
} from './versions.ts';

export type Operator = '===' | '==' | '~=' | '!=' | '<=' | '>=' | '<' | '>';

/** One clause. `version` is in normal form, ends in `.*` for a wildcard, and is any text after `===`. */
export interface Specifier {
  operator: Operator;
  version: string;
}

export const OPERATOR = /===|==|~=|!=|<=|>=|<|>/y;

/** clause = operator (version | release '.*') */
function parseClause(cursor: Cursor): Specifier {
  const operator = cursor.take(OPERATOR) as Operator | undefined;
  if (!operator) {
    cursor.fail('expected a version operator', 'use one of `==`, `!=`, `>=`, `<=`, `>`, `<`, `~=` and `===`');
  }
  const start = cursor.offset;
  const text = cursor.take(/[^\s,;)]*/y) ?? '';
  if (operator === '===') return { operator, version: text };
  const wildcard = text.endsWith('.*');
  const version = parseVersion(wildcard ? text.slice(0, -2) : text);
  const reject = (message: string, hint: string): never => cursor.fail(message, hint, start);
  if (!version) {
    const message = text ? `\`${text}\` is not a version` : `expected a version after \`${operator}\``;
    return reject(message, 'write a version such as `1.2` or `2.0rc1`, and put a comma between clauses');
  }
  if ((wildcard || version.local) && operator !== '==' && operator !== '!=') {
    const part = wildcard ? '`.*`' : 'a `+local` label';
    reject(`${part} works only with \`==\` and \`!=\``, `remove ${part}`);
  }
  if (wildcard && (isPrerelease(version) || version.post !== undefined || version.local)) {
    reject('`.*` must follow plain release numbers', 'write it like `==1.2.*`');
  }
  if (operator === '~=' && version.release.length < 2) {
    reject('`~=` needs at least two release numbers', `write \`~=${version.release[0]}.0\``);
  }
  return { operator, version: formatVersion(version) + (wildcard ? '.*' : '') };
}

/** clauses = (clause (',' clause)* ','?)? */
export function takeSpecifiers(cursor: Cursor): Specifier[] {
  const clauses: Specifier[] = [];
  while (!cursor.atEnd && !cursor.peek(/[;)]/y)) {
    clauses.push(parseClause(cursor));
    if (!cursor.take(',')) break;
  }
  return clauses;
}

export function parseSpecifiers(text: string): Specifier[] {
  const cursor = new Cursor(text);
  cursor.skipSpace();
  const clauses = takeSpecifiers(cursor);
  if (!cursor.atEnd) cursor.fail('unexpected text after the version', 'put a comma between clauses');
  return clauses;
}

const formatClause = ({ operator, version }: Specifier): string => operator + version;

export const formatSpecifiers = (clauses: Specifier[]): string =>
  clauses.length > 1 ? sortedUnique(clauses.map(formatClause)).join(',') : clauses[0] ? formatClause(clauses[0]) : '';

/** The same text for all spellings of the same clauses. Trailing zeros count after `~=`. */
export const specifiersKey = (clauses: Specifier[]): string =>
  formatSpecifiers(
    clauses.map(({ operator, version }) => ({
      operator,
      version: operator === '~=' || operator === '===' ? version : versionKey(version),
    })),
  );

export const boundOf = ({ version }: Specifier): Version | undefined =>
  parseVersion(version.endsWith('.*') ? version.slice(0, -2) : version);

function hasPrefix(version: Version, epoch: number, prefix: number[]): boolean {
  return version.epoch === epoch && prefix.every((part, index) => (version.release[index] ?? 0) === part);
}

function matches(clause: Specifier, text: string): boolean {
  if (clause.operator === '===') return clause.version.toLowerCase() === text.toLowerCase();
  const [version, bound] = [parseVersion(text), boundOf(clause)];
  if (!version || !bound) return false;
  const order = compareVersions(bound.local ? version : publicPart(version), bound);
  const equal = clause.version.endsWith('*') ? hasPrefix(version, bound.epoch, bound.release) : order === 0;
  switch (clause.operator) {
    case '==':
      return equal;
    case '!=':
      return !equal;
    case '<=':
      return order <= 0;
    case '>=':
      return order >= 0;
    case '~=':
      return order >= 0 && hasPrefix(version, bound.epoch, bound.release.slice(0, -1));
    case '<':
      // `<2` also excludes the pre-releases of 2.
      return isPrerelease(bound) ? order < 0 : compareVersions(version, { ...bound, dev: 0 }) < 0;
    case '>': {
      // `>2` also excludes the post-releases of 2.
      const withoutPost = { ...publicPart(version), post: undefined, dev: undefined };
      return order > 0 && !(version.post !== undefined && compareVersions(withoutPost, bound) === 0);
    }
  }
}

/** For each list of clauses, the version that last met it. The same need meets the same version in every lock. */
const lastMet = new WeakMap<Specifier[], string>();

/** Whether the version meets every clause. Pre-releases count like any other version. */
export function satisfies(version: string, clauses: Specifier[]): boolean {
  if (clauses.length === 0 || lastMet.get(clauses) === version) return true;
  const isMet = clauses.every((clause) => matches(clause, version));
  if (isMet) lastMet.set(clauses, version);
  return isMet;
}

/** Whether the clause excludes every version above some point. */
export const isUpperBound = ({ operator }: Specifier): boolean => !['>', '>=', '!='].includes(operator);

export const pinsOneVersion = ({ operator, version }: Specifier): boolean =>
  operator.startsWith('==') && !version.endsWith('*');
