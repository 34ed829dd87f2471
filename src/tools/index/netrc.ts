// Reads logins from `.netrc`, as pip does.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { isFile, readBytes } from '../../support/files.ts';

/** netrc = (('machine' host | 'default') (('login' | 'password' | 'account') word)* | 'macdef' ... blank line)* */
export function loginIn(text: string, host: string): string | undefined {
  const bare = text.replace(/^\s*#.*/gm, '').replace(/(?<=^|\s)macdef\s[\s\S]*?(?:\n\r?\n|$)/g, '');
  const words = [...bare.matchAll(/"((?:\\.|[^"\\])*)"|\S+/g)].map(([whole, inner]) =>
    (inner ?? whole).replace(/\\(.)/g, '$1'),
  );
  const entries = new Map<string, Record<string, string>>();
  let entry: Record<string, string> = {};
  for (let at = 0; at < words.length; at++) {
    const word = words[at] ?? '';
    if (word === 'machine' || word === 'default') {
      entry = {};
      entries.set(word === 'default' ? '' : (words[++at] ?? ''), entry);
    } else if (['login', 'user', 'password', 'account'].includes(word)) entry[word] = words[++at] ?? '';
  }
  const found = entries.get(host) ?? entries.get('');
  return found && `${found.login ?? found.user ?? found.account ?? ''}:${found.password ?? ''}`;
}

/** `user:password` for a host, from the file that pip would read. */
export function netrcLogin(host: string, env: NodeJS.ProcessEnv): string | undefined {
  const path = (env.NETRC ? [env.NETRC] : ['.netrc', '_netrc'].map((name) => join(homedir(), name))).find(isFile);
  return path && loginIn(readBytes(path)?.toString() ?? '', host);
}
