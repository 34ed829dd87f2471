// Reads values from the files of other tools, which may have any shape.
import { normalizeName } from '../../standards/names.ts';

export type Table = Record<string, unknown>;

/** The package that a requirement starts with. The rest need not be PEP 508. */
export const leadingName = (requirement: string): string =>
  normalizeName(/^[\w.-]*/.exec(requirement.trim())?.[0] ?? '');
