/** A project to race on. */
export interface Project {
  root: string;
  targets: string[];
  venv: string;
  env: NodeJS.ProcessEnv;
  uvFlags: string[];
  /** The folder of wheels that is a generated project's only index. */
  wheels?: string;
  /** How many of the targets' locks, each a list of `name==version`, are wrong. */
  countWrong(locks: string[][], withAdded: boolean): number;
}

export interface Contender {
  /** Run one after another. */
  commands(project: Project): string[][];
  /** That of its locks. A floor writes none. */
  suffix?: string;
  prepare?(folder: string, project: Project): void;
  /** Makes the locks that this contender starts from. */
  locker?: Contender;
}

export interface RaceOptions {
  python: string;
  env: NodeJS.ProcessEnv;
  runs: number;
  /** A contender starts from its own locks. */
  locked?: boolean;
  /** One requirement is then added. */
  added?: boolean;
  /** One requirement that was locked is then removed. */
  removed?: boolean;
  /** The figures are those of Node's process alone. */
  own?: boolean;
}

export interface Sample {
  seconds: number;
  megabytes: number;
  failure?: string | null;
}

/** A generated package's need of another. */
export interface Need {
  name: string;
  operator: string;
  bound: number;
  wantsExtra: boolean;
  underExtra: boolean;
}

/** What every case runs with. `env` has pip-compile and uv on its `PATH`. */
export interface Setting {
  python: string;
  env: NodeJS.ProcessEnv;
  runs: number;
}

/** Where a command runs. `requests` is the growing log of an index that counts them. */
export interface Place {
  cwd: string;
  env: NodeJS.ProcessEnv;
  requests?: string[];
}

export interface Timed {
  seconds: number;
  requests: number;
  output: string;
}

/** The packages that daily work adds and upgrades. */
export interface Change {
  add: string;
  upgrade: string;
  /** The target to add to, by default the first. */
  to?: string;
  /** The package to upgrade is known to have a newer release. */
  hasNewer?: boolean;
}
