// Bounds on the size of inputs, so that a huge one gets an error instead of exhausting memory or time.

export const MAX_FILE_BYTES = 10 * 1024 * 1024;
/** Requirements, includes and options, in one file and in all of a run's inputs. Each takes a few kilobytes. */
export const MAX_ENTRIES = 200_000;
export const MAX_FILES = 10_000;
/** Levels of includes, and of parentheses in a marker. */
export const MAX_DEPTH = 100;
/** The most that `reqs pins` compares for one package. Different markers must be compared pair by pair. */
export const MAX_CLAUSES_ON_PACKAGE = 20_000;
export const MAX_MARKERS_ON_PACKAGE = 500;
export const MAX_PROBLEMS_IN_FILE = 1_000;
/** Counted once for each target, in each cell, that reaches a line. */
export const MAX_REACHED_LINES = 500_000;
