export const MAX_FILE_BYTES = 10 * 1024 * 1024;
export const MAX_FILES = 10_000;
/** Levels of includes, and of parentheses in a marker. */
export const MAX_DEPTH = 100;
export const MAX_PROBLEMS_IN_FILE = 1_000;
