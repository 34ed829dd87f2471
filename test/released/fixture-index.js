/** The releases that the locks in fixtures/format-2/ were made from. One fixture has their hashes, so change none. */
export const FIRST_INDEX = {
  'web 1': [
    'core',
    'fast ; extra == "speed"',
    'backport ; python_version < "3.11"',
    'colors ; sys_platform == "win32"',
    'setuptools',
  ],
  'core 1': [],
  'fast 1': [],
  'backport 1': [],
  'colors 1': [],
  'setuptools 1': [],
  'tool 1': ['core>=1'],
};
