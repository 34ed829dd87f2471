/** What stands for a cell's Python and platform in a path. No real path has them. */
export const [ANY_PYTHON, ANY_PLATFORM] = ['\0python\0', '\0platform\0'];

export const addFormerCells = (_targets: unknown): void => {};
