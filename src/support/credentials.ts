// Masks the user names and passwords in URLs, also in malformed ones.

export const MASK = '****';

/** A URL's scheme, and all that follows it up to the next URL or the end of the line. */
const AFTER_SCHEME = /(https?:\/\/|socks\w{1,2}:\/\/)(.*?)(?=https?:\/\/|$)/gim;
const HOST_AFTER_AT = /@(?:(?:localhost|[\w.-]+\.[a-z]{2,}|[\d.]{7,}|\[[\da-f:]+\])\/|[\w.-]+:\d+\b)/i;

/**
 * The length of the user and password in what follows `://`, if a bare `#`, `/`, `?` or space cuts them short.
 * Every program reads `user:pa/ss@host` as the host `user` and the port `pa`, and says so in its complaint.
 */
function cutUserinfoLength(rest: string): number | undefined {
  const authority = /^[^/?#\s]*/.exec(rest)?.[0] ?? '';
  const hostAndPort = authority.slice(authority.lastIndexOf('@') + 1);
  // An IPv6 address has colons of its own, and a placeholder may stand for a host or a port.
  if (/^\[|^[^:]*:?\$\{/.test(hostAndPort)) return undefined;
  const [host = '', port] = hostAndPort.split(/:(.*)/);
  const after = rest.slice(authority.length);
  // A URL in a sentence may be followed by punctuation.
  if (/^\d*[`'"),.:;>\]]+$/.test(port ?? '')) return undefined;
  const at = after.lastIndexOf('@');
  if (!/^\d*$/.test(port ?? '')) return authority.length + Math.max(at, 0);
  if (at >= 0 && /^[#?]/.test(after) && !/\s/.test(after.slice(0, at))) return authority.length + at;
  // A path may hold `@`, as in `git+https://host:8080/repo@v1`, so a likely host must stand after it and not before.
  const isLikelyHost = port !== '' && (host.includes('.') || host === 'localhost');
  const later = isLikelyHost ? -1 : (authority.includes(':') ? after : after.replace(/\s.*/, '')).search(HOST_AFTER_AT);
  return later >= 0 ? authority.length + later : undefined;
}

/** Whether a URL in the text has a password that must be percent-encoded before any program can read it. */
export const hasCutPassword = (text: string): boolean =>
  [...text.matchAll(AFTER_SCHEME)].some(
    ([, , rest = '']) => cutUserinfoLength(rest) !== undefined || /^[^/\s]*\\[^/\s]*@/.test(rest),
  );

export const ENCODING_HINT =
  'percent-encode the user name and the password: `#` is `%23`, `/` is `%2F`, `?` is `%3F` and a space is `%20`';

const USERINFO = /(?<=:\/\/)[^/\s]+(?=@)/g;

/** `user:password@host`, in a word that was meant as a URL and lacks the scheme. */
const BARE_USERINFO = /(?<=^|[`'"=@/(])(?!file:)[\w.%+-]{2,64}:[^`'"]{1,2000}(?=@[\w[])/g;

const masked = (userinfo: string): string =>
  /^(?:git|(?:[\w.-]+:|\$\{\w+\}:)?\$\{\w+\})$/.test(userinfo) ? userinfo : MASK;

const withoutBareUserinfo = (text: string): string =>
  text.includes('@')
    ? text.replace(/\S+/g, (word) =>
        word.includes('://') || /^\W*git@/.test(word) ? word : word.replace(BARE_USERINFO, masked),
      )
    : text;

/** Hides the user and password of every URL in the text, unless they are placeholders or SSH's usual `git`. */
export function maskCredentials(given: string): string {
  const text = withoutBareUserinfo(given);
  if (!text.includes('://')) return text;
  return text
    .replace(AFTER_SCHEME, (whole, scheme: string, rest: string) => {
      const length = cutUserinfoLength(rest);
      return length === undefined ? whole : scheme + MASK + rest.slice(length);
    })
    .replace(USERINFO, masked);
}

export const withoutCredentials = (url: string): string => url.replace(/(?<=^https?:\/\/)[^/\s]+@/i, '');
