/** PEP 503. Extras are normalised the same way (PEP 685). */
export const normalizeName = (name: string): string => name.replace(/[-_.]+/g, '-').toLowerCase();

export const isValidName = (name: string): boolean => /^[a-z0-9](?:[a-z0-9._-]*[a-z0-9])?$/i.test(name);

/** The package that a requirement starts with. The rest need not be PEP 508. */
export const leadingName = (requirement: string): string =>
  normalizeName(/^[\w.-]*/.exec(requirement.trim())?.[0] ?? '');
