/** Progress messages for the user. Only `cli/report/` prints them. */
export interface Log {
  /** What is being worked on now. */
  step(message: string): void;
  /** A detail of that work, too quick to have a line each. With no terminal, it is shown only during a long wait. */
  progress(message: string): void;
  /** Something to know that is no result, such as which Python was used. */
  info(message: string): void;
  /** Shown with `--verbose`. */
  debug(message: string): void;
  /** When false, a caller may skip building a costly `debug` message. */
  isVerbose?: boolean;
}
