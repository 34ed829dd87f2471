// Reads help as a list of promises, which hold however the text is worded, wrapped or grouped.
const NO_LIST = /^(?:Examples?|Exit codes):/;

/** The `[term, description]` of each item in the lists of arguments, options and commands. */
function itemsOf(help) {
  const sections = help.split(/\n{2,}/).filter((section) => /^\S.*:\n/.test(section) && !NO_LIST.test(section));
  return sections
    .flatMap((section) =>
      section
        .split(/\n {2}(?=\S)/)
        .slice(1)
        .map((item) => [section.split('\n')[0], item]),
    )
    .map(([heading, item]) => {
      const [term, ...description] = item.trim().split(/\s{2,}/);
      return { heading, term, description: description.join(' ') };
    });
}

const isFlag = ({ term }) => term.startsWith('-');
const isArgument = ({ heading }) => heading === 'Arguments:';

export const subcommandsIn = (help) =>
  itemsOf(help)
    .filter((item) => !isFlag(item) && !isArgument(item))
    .map(({ term }) => term.split(/[ |]/)[0]);

const choicesIn = (description) => /\(choices: ((?:"[^"]*",? ?)+)/.exec(description)?.[1].match(/"[^"]*"/g) ?? [];

function flagPromises({ term, description }) {
  const names = term.match(/(?<=^|, )--?[\w-]+/g);
  const long = names.at(-1);
  return [
    ...names.map((name) => (name === long ? `flag ${long}` : `${name} means ${long}`)),
    ...(/ [<[]/.test(term) ? [`${long} takes a value`] : []),
    ...(term.includes(' <') ? [] : [`${long} needs no value`]),
    ...choicesIn(description).map((choice) => `${long} takes ${choice}`),
  ];
}

function argumentPromises(help) {
  const words = /^Usage: .*/.exec(help)[0].match(/[<[]\S+/g) ?? [];
  const positional = words.filter((word) => word !== '[options]');
  const required = positional.filter((word) => word.startsWith('<')).length;
  return [
    ...positional.map((word, at) => `argument ${at + 1} is ${word.replace(/[<>[\].]/g, '')}`),
    ...positional.flatMap((word, at) => (word.includes('...') ? [`argument ${at + 1} may be repeated`] : [])),
    ...[0, 1, 2].filter((count) => count >= required).map((count) => `no more than ${count} arguments are required`),
  ];
}

export function promisesIn(help) {
  const items = itemsOf(help);
  return [
    ...subcommandsIn(help).map((name) => `command ${name}`),
    ...items.filter(isFlag).flatMap(flagPromises),
    ...argumentPromises(help),
    ...items
      .filter(isArgument)
      .flatMap(({ term, description }) => choicesIn(description).map((choice) => `${term} takes ${choice}`)),
  ];
}

/** help.txt holds each help after a line `$ reqs ... --help`. */
export const formatHelps = (helps) => helps.map(([command, text]) => `$ ${command} --help\n${text}`).join('');

export const parseHelps = (text) =>
  text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => /^(.*) --help\n([\s\S]*)/.exec(part).slice(1));
