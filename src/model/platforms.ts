// The names of platforms. A lock names one as its machine does, such as `darwin-arm64`. Settings and messages use uv's
// words, such as `macos`. Where uv's word says more than a machine's name can, as with musl, a lock has that word.

const SYS_PLATFORMS: [RegExp, string][] = [
  [/android/, 'android'],
  [/linux/, 'linux'],
  [/darwin|macos/, 'darwin'],
  [/win32|windows/, 'win32'],
];

export const sysPlatformOf = (platform: string): string | undefined =>
  SYS_PLATFORMS.find(([pattern]) => pattern.test(platform))?.[1];

/** By a machine's name, uv's words for it, shortest first. */
const UV_WORDS = new Map([
  ['darwin-arm64', ['macos', 'aarch64-apple-darwin']],
  ['darwin-x86_64', ['x86_64-apple-darwin']],
  ['linux-aarch64', ['aarch64-unknown-linux-gnu']],
  ['linux-riscv64', ['riscv64-unknown-linux']],
  ['linux-x86_64', ['linux', 'x86_64-unknown-linux-gnu']],
  ['win32-arm64', ['aarch64-pc-windows-msvc']],
  ['win32-i686', ['i686-pc-windows-msvc']],
  ['win32-x86_64', ['windows', 'x86_64-pc-windows-msvc']],
]);

/** By system, Python's `platform_machine` for the processors that have other names too. */
const PROCESSORS: Record<string, Record<string, string>> = {
  darwin: { aarch64: 'arm64' },
  linux: { amd64: 'x86_64', arm64: 'aarch64' },
  win32: { x86_64: 'AMD64', amd64: 'AMD64', aarch64: 'ARM64', arm64: 'ARM64', i686: 'x86', i386: 'x86' },
};

/** Whether it is a name that a machine gives itself, such as `linux-x86_64`. */
export const isMachineName = (platform: string): boolean => /^(?:linux|darwin|win32|aix|sunos|\w+bsd)-/.test(platform);

/** The name in a lock for a word of `platforms`. */
export const platformNamed = (word: string): string =>
  [...UV_WORDS].find(([, words]) => words.includes(word))?.[0] ?? word;

/** The value of the marker `platform_machine` there. */
export function processorOf(platform: string): string {
  const name = platformNamed(platform);
  const written = name.split('-')[isMachineName(name) ? 1 : 0] ?? '';
  return PROCESSORS[sysPlatformOf(name) ?? '']?.[written] ?? written;
}

/** Whether markers are the same on both. They may still differ in their C library. */
export const haveSameMarkers = (a: string, b: string): boolean =>
  a === b ||
  (sysPlatformOf(a) !== undefined && sysPlatformOf(a) === sysPlatformOf(b) && processorOf(a) === processorOf(b));

/** The value of uv's `--python-platform`. Some machines have none. */
export const uvWordFor = (platform: string): string | undefined =>
  isMachineName(platform) ? [...UV_WORDS].find(([name]) => haveSameMarkers(name, platform))?.[1][0] : platform;

/** The platform as one would write it in `platforms`. */
export const platformWord = (platform: string): string => uvWordFor(platform) ?? platform;
