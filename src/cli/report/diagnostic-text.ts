import { type Diagnostic, type IncludeStep, type Site, where } from '../../support/diagnostics.ts';
import { type Colors, safe } from './terminal.ts';

const MAX_QUOTED = 200;
const MAX_COMMENT_LINES = 6;

/** The line, cut to a readable length around its column, and a caret under that column. */
function quotedLines({ text = '', column }: Site, colors: Colors): string[] {
  const whole = safe(text);
  // Measured from the end, since masking a password changes the length of the text before the column.
  const at = column === undefined ? 0 : Math.max(0, whole.length - safe(text.slice(column - 1)).length);
  const start = Math.max(0, at - MAX_QUOTED / 2);
  const lead = start > 0 ? '...' : '';
  const shown = lead + whole.slice(start, start + MAX_QUOTED) + (whole.length > start + MAX_QUOTED ? '...' : '');
  const caret = column === undefined ? [] : [`| ${' '.repeat(lead.length + at - start)}${colors.red('^')}`];
  return [`| ${colors.bold(shown)}`, ...caret];
}

export function commentLines(comment: string | undefined, colors: Colors): string[] {
  return (comment?.split('\n') ?? [])
    .slice(-MAX_COMMENT_LINES)
    .map((line) => colors.dim(`# ${safe(line).slice(0, MAX_QUOTED)}`));
}

export function siteLines(site: Site, colors: Colors): string[] {
  const { text, comment, chain = [], venv } = site;
  // Nobody wrote `-r` in `pyproject.toml`, so an include from there is shown as `>`.
  const linkOf = ({ file, flag }: IncludeStep): string => (flag === '-r' && file.endsWith('.toml') ? '>' : flag);
  const route = chain.map((step) => `${where(step)} ${linkOf(step)} `).join('');
  const body = [
    ...commentLines(comment, colors).map((line) => `| ${line}`),
    ...(text === undefined ? [] : quotedLines(site, colors)),
    ...(route ? [colors.dim(`included by ${safe(route + (route.endsWith('> ') ? where(site) : site.file))}`)] : []),
  ];
  return [
    `--> ${colors.cyan(safe(where(site)))}${venv ? ` (venv ${safe(venv)})` : ''}`,
    ...body.map((line) => `    ${line}`),
  ];
}

export function diagnosticLines(
  { severity, message, venv, sites, details, hints }: Diagnostic,
  colors: Colors,
): string[] {
  const paint = { error: colors.red, warning: colors.yellow, note: colors.blue }[severity];
  // A file that the message names needs no line of its own.
  const shown = sites.filter(({ file, line }) => line !== undefined || !message.includes(file));
  const body = [
    ...shown.flatMap((site) => siteLines(site, colors)),
    ...details.map((detail) => `= ${safe(detail)}`),
    ...hints.map((hint) => `${colors.green('hint')}: ${safe(hint)}`),
  ];
  const heading = `${paint(colors.bold(severity))}: ${venv ? `${safe(venv)}: ` : ''}${safe(message).slice(0, 1000)}`;
  return [heading, ...body.map((line) => `  ${line}`)];
}
