// Finds the credentials in a venv's settings and environment, and masks them in whatever is shown or written.
import { decodePercents, isRemote } from '../../requirements/locations.ts';
import { ENCODING_HINT, hasCutPassword, MASK, maskCredentials } from '../../support/credentials.ts';
import { fail } from '../../support/diagnostics.ts';
import { escapeRegExp } from '../../support/regexp.ts';

const ORDINARY_SEGMENT =
  /^(?:\+?simple|pypi|python|packages?|wheels?|whl|api|v\d|repository|artifactory|root|index\.html)$/i;
const looksLikeToken = (text: string): boolean => text.length >= 16 || (text.length >= 8 && /\d/.test(text));

/** Keeps the values of placeholders, and whatever in a configured URL may be a credential, out of text. */
export class Secrets {
  private readonly replacements = new Map<string, string>();
  private readonly placeholderValues = new Map<string, string>();
  private readonly segments = new Set<string>();
  /** A URL's path may hold a token. Resolvers put whole URLs in their caches. */
  inUrlPaths = false;
  /** The hosts that a configured URL has credentials for. */
  readonly guardedHosts = new Set<string>();

  addPlaceholder(name: string, value: string): void {
    this.add(value, `\${${name}}`);
    for (const form of [value, encodeURIComponent(value)]) this.placeholderValues.set(form, `\${${name}}`);
    if (isRemote(value)) this.addUrl(value);
    const password = /^[^/:]*:([^/]+)$/.exec(value)?.[1];
    if (password) this.add(password);
    this.inUrlPaths = true;
  }

  addUrl(url: string): void {
    const [, path = '', query = ''] = /^https?:\/\/[^/?]*([^?#]*)\??([^#]*)/i.exec(url) ?? [];
    this.addCredentials(url);
    this.add(query);
    for (const segment of path.split('/').filter((each) => each && !ORDINARY_SEGMENT.test(each))) {
      this.segments.add(segment).add(decodePercents(segment));
      if (looksLikeToken(segment)) this.add(segment);
      this.inUrlPaths ||= looksLikeToken(segment);
    }
    this.inUrlPaths ||= query !== '';
  }

  /** The password in a URL, a user name that is a token, and the two as an `Authorization` header spells them. */
  addCredentials(url: string): void {
    const [, user = '', password = ''] = /:\/\/([^/:]*)(?::([^/]*))?@/.exec(url) ?? [];
    const host = /^https?:\/\/[^/]+@([^/?#]+)/i.exec(url)?.[1];
    if (host) this.guardedHosts.add(host.toLowerCase());
    if (!password && !looksLikeToken(user)) return;
    const header = Buffer.from(decodePercents(`${user}:${password}`)).toString('base64');
    for (const secret of [password, looksLikeToken(user) ? user : '', header]) this.add(secret);
  }

  add(secret: string, replacement = MASK): void {
    const plain = decodePercents(secret);
    for (const form of [secret, encodeURIComponent(secret), plain, encodeURIComponent(plain), encodeURI(plain)]) {
      if (form && !this.replacements.has(form)) this.replacements.set(form, replacement);
    }
  }

  /** For messages and logs. */
  scrub(text: string): string {
    const masked = maskCredentials(replaceEach(text, this.replacements));
    return masked.replace(/(?<=\/)[^/\s'"`)]+/g, (segment) => (this.segments.has(segment) ? MASK : segment));
  }

  /** For a URL that goes in a file: placeholders come back, and nothing else changes. */
  restore(url: string): string {
    // A short value, such as `1`, would also match where no placeholder stood.
    return replaceEach(url, new Map([...this.placeholderValues].filter(([value]) => value.length >= 4)));
  }

  /** Whether text holds a credential that has no placeholder. */
  reveals(text: string): boolean {
    return [...this.replacements].some(
      ([secret, shown]) => shown === MASK && looksLikeToken(secret) && text.includes(secret),
    );
  }
}

function replaceEach(text: string, replacements: Map<string, string>): string {
  if (replacements.size === 0) return text;
  const longestFirst = [...replacements.keys()].sort((a, b) => b.length - a.length);
  const patterns = longestFirst.map((each) =>
    each.length < 4 ? `(?<![\\w.])${escapeRegExp(each)}(?![\\w.])` : escapeRegExp(each),
  );
  return text.replace(new RegExp(patterns.join('|'), 'g'), (found) => replacements.get(found) ?? MASK);
}

/** The variables that tell uv where packages come from. */
export const UV_INDEX_VARIABLE = /^UV_(?:\w*INDEX(?:_URL)?|FIND_LINKS)$/;
const PROXY_VARIABLE = /^(?:https?|all)_proxy$/i;
const mayHoldUrl = (variable: string): boolean => /^(?:PIP|UV)_/i.test(variable) || PROXY_VARIABLE.test(variable);

/** Refuses a setting whose password a resolver would misread, and print part of. A proxy's URL may lack a scheme. */
export function requireEncodedPasswords(setting: string, value: unknown, key = ''): void {
  if (typeof value === 'object' && value !== null) {
    for (const each of Object.values(value)) requireEncodedPasswords(setting, each, key);
  } else if (typeof value === 'string') {
    const isBareProxy = /proxy$/i.test(key) && !value.includes('://');
    if (!hasCutPassword(isBareProxy ? `http://${value}` : value)) return;
    fail('invalid-setting', `${setting} has a bad port, or a password with a character that ends it early`, {
      hints: [ENCODING_HINT],
    });
  }
}

/** Checks the variables that the resolver reads. pip's own are checked as they are read. */
export function requireEncodedVariables(env: NodeJS.ProcessEnv, isUv: boolean): void {
  for (const [name, value] of Object.entries(env)) {
    if (PROXY_VARIABLE.test(name) || (isUv && UV_INDEX_VARIABLE.test(name)))
      requireEncodedPasswords(`\`${name}\``, value, name);
  }
}

export function collectSecrets(env: NodeJS.ProcessEnv, placeholders: string[], configured: unknown): Secrets {
  const secrets = new Secrets();
  for (const name of placeholders) secrets.addPlaceholder(name, env[name] ?? '');
  const fromEnvironment = Object.entries(env).flatMap(([name, value]) => (mayHoldUrl(name) ? [value] : []));
  for (const [url] of JSON.stringify([configured, fromEnvironment]).matchAll(/https?:\/\/[^\s",\\]+/gi))
    secrets.addUrl(url);
  for (const [name, value = ''] of Object.entries(env))
    if (/^UV_\w+_(?:PASSWORD|TOKEN)$/.test(name)) secrets.add(value);
  return secrets;
}
