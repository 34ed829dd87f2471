// The words of a path from which a person would make a short name.

const GENERIC_WORD = /^(?:requirements?|reqs?|deps|dependencies|locks?|locked|compiled|pinned|python3?|pip|src)$/i;

/** The parts of a path that say something, without words such as `requirements`. */
export const meaningfulParts = (label: string): string[] =>
  label
    .replace(/(?<![a-z\d])(?:py|python)?3[._](\d{1,2})(?!\d)/g, 'py3\0$1')
    .split('/')
    .map((part) => part.split(/[-_. ]+/).filter((word) => word && !GENERIC_WORD.test(word)))
    .map((words) => words.join('-').replaceAll('\0', '.'))
    .filter(Boolean);

/** `testinfra` for `admin/requirements-testinfra`, and `admin` for `admin/requirements`. */
export const shortName = (label: string): string => meaningfulParts(label).at(-1) ?? '';
