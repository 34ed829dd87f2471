// Reads as much of Markdown as the manual uses.

const FENCED = /^```(\w*)\n([\s\S]*?)^```$/gm;

/** Each fenced block, with the line of prose that leads to it. */
export const blocksOf = (page) =>
  [...page.matchAll(FENCED)].map(({ 1: language, 2: body, index }) => ({
    language,
    body,
    lead: page.slice(0, index).trimEnd().split('\n').at(-1),
  }));

const proseOf = (page) => page.replace(FENCED, '');

export const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g),
  ].map(([, link]) => link);

/** The anchors that GitHub gives to the headings. */
export const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
