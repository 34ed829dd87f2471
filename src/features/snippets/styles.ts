import { escapeRegExp } from '../../support/regexp.ts';

/** How regions are marked. The patterns see a line without its indentation, and may capture a `prefix` that pairs them. */
export interface Style {
  name: 'editable' | 'tagged' | 'library';
  /** May capture `id`, `tags` and `comment`. */
  opens: RegExp;
  closes: RegExp;
  /** Matches any line that is meant as a marker, malformed or not. */
  attempt: RegExp;
  rule: string;
}

export interface MarkerFlags {
  comment?: string;
  prefix?: string;
  begin?: string;
  end?: string;
}

export function stylesFor({ comment = '#', prefix, begin = 'BEGIN', end = 'END' }: MarkerFlags): Style[] {
  const lead = `^${escapeRegExp(comment)}\\s*`;
  const tagLead = `${lead}(?<prefix>${prefix === undefined ? '[\\w.-]+' : escapeRegExp(prefix)}):`;
  const tag = `[\\w.-]+=(?:"[^"]*"|[^\\s"]\\S*|)`;
  const tagged: Style = {
    name: 'tagged',
    opens: new RegExp(`${tagLead}${escapeRegExp(begin)}(?<tags>(?:\\s+${tag})*)$`),
    closes: new RegExp(`${tagLead}${escapeRegExp(end)}$`),
    attempt: new RegExp(`${tagLead}(?:${escapeRegExp(begin)}|${escapeRegExp(end)})(?:\\s|$)`),
    rule: `a region opens with \`${comment} ${prefix ?? 'PREFIX'}:${begin} key=value\` and closes with \`${comment} ${prefix ?? 'PREFIX'}:${end}\``,
  };
  const editable: Style = {
    name: 'editable',
    opens: new RegExp(`${lead}@@@\\s+(?!end$)(?:editable$|(?:editable\\s+)?(?<id>\\w+)$)`),
    closes: new RegExp(`${lead}@@@\\s+end$`),
    attempt: new RegExp(`${lead}@@@\\s+(?:(?:editable|end)\\s|[^\\s@]+$)`),
    rule: `a region opens with \`${comment} @@@ editable ID\` and closes with \`${comment} @@@ end\`; an ID is letters, digits and \`_\``,
  };
  const library: Style = {
    name: 'library',
    opens: /^startsnip\s+(?<id>[^\s"]\S*)(?:\s+"(?<comment>.*)")?$/,
    closes: /^endsnip$/,
    attempt: /^(?:startsnip|endsnip)(?:\s|$)/,
    rule: 'a region opens with `startsnip NAME "COMMENT"` and closes with `endsnip`; a name has no white space',
  };
  return prefix === undefined ? [editable, tagged, library] : [tagged];
}
