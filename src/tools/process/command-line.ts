export interface CommandLine {
  program: string;
  args: string[];
  /** The arguments are quoted already, and must be passed on as they are. */
  isQuoted: boolean;
}

const escapeForCmd = (text: string): string => text.replace(/[()[\]%!^"`<>&|;, *?]/g, '^$&');

/** Quotes a word as a C program's start-up code reads it: backslashes count double before a quote. */
const quote = (word: string): string => `"${word.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\*)$/, '$1$1')}"`;

/** How to start a program. Windows runs a batch file only through `cmd.exe`. */
export function commandLine(
  program: string,
  args: string[],
  env: NodeJS.ProcessEnv,
  platform = process.platform,
): CommandLine {
  if (platform !== 'win32' || !/\.(?:bat|cmd)$/i.test(program)) return { program, args, isQuoted: false };
  // cmd.exe reads the arguments twice: once to start the shim, and once more where the shim passes on `%*`.
  const words = [escapeForCmd(program), ...args.map((word) => escapeForCmd(escapeForCmd(quote(word))))];
  const shell = env.ComSpec ?? env.COMSPEC ?? 'cmd.exe';
  return { program: shell, args: ['/d', '/s', '/c', `"${words.join(' ')}"`], isQuoted: true };
}
