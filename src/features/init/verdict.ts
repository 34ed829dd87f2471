/** What becomes of one compiled file. */
export interface LockVerdict {
  label: string;
  status: 'kept' | 'will change' | 'left out';
  /** Why it changes or is left out. For a file that is kept, what could still change it, to follow "unless". */
  reasons: string[];
  /** How to have a file adopted that is left out. Absent for one that is no lock of this project. */
  remedy?: string;
}

export const leftOut = (label: string, reason: string, remedy?: string): LockVerdict => ({
  label,
  status: 'left out',
  reasons: [reason],
  remedy,
});

export const RECOMPILE = "compile it again from the project's own files, with a header";
