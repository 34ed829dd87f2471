// A project in memory that teammates on different machines take turns in.
import { fileURLToPath } from 'node:url';
import { check } from '../../src/features/check/check.ts';
import { loadWorkspace } from '../../src/project/workspace.ts';
import { takeSnapshot } from '../../src/snapshot/snapshot.ts';
import { evaluateMarker, parseMarker } from '../../src/standards/markers.ts';
import { MemoryProject } from './memory-project.js';
import { releasesIn, solveInMemory } from './memory-resolver.js';
import { MEMORY_PYTHON } from './memory-tools.js';

const system = (sys_platform, platform_system, os_name, platform_machine) => ({
  sys_platform,
  platform_system,
  os_name,
  platform_machine,
});

export const [LINUX, MAC, WINDOWS, ARM_LINUX] = ['linux-x86_64', 'darwin-arm64', 'win32-x86_64', 'linux-aarch64'];

/** By machine: uv's word for it, its markers, and the tag of its wheels. */
export const MACHINES = {
  [LINUX]: { word: 'linux', markers: system('linux', 'Linux', 'posix', 'x86_64'), tag: 'manylinux2014_x86_64' },
  [MAC]: { word: 'macos', markers: system('darwin', 'Darwin', 'posix', 'arm64'), tag: 'macosx_11_0_arm64' },
  [WINDOWS]: { word: 'windows', markers: system('win32', 'Windows', 'nt', 'AMD64'), tag: 'win_amd64' },
  [ARM_LINUX]: {
    word: 'aarch64-unknown-linux-gnu',
    markers: system('linux', 'Linux', 'posix', 'aarch64'),
    tag: 'manylinux2014_aarch64',
  },
};

/** The variables with which a real `reqs` takes itself for that machine. Only uv can then resolve for it. */
export const playing = (machine) => ({
  PLAYED_MACHINE: machine,
  NODE_OPTIONS: `--require ${JSON.stringify(fileURLToPath(new URL('play-machine.cjs', import.meta.url)))}`,
});

export const markersOn = (machine, python = MEMORY_PYTHON) => ({
  ...MACHINES[machine].markers,
  python_version: python,
  python_full_version: `${python}.0`,
  implementation_name: 'cpython',
  platform_python_implementation: 'CPython',
});

/** The `name==version` of each line of a lock that holds on a machine. */
export const pinsOn = (text, machine, python) =>
  [...text.matchAll(/^([\w-]+==[^\s;]+)(?: ; ([^\\\n]*))?/gm)]
    .filter(([, , marker]) => !marker || evaluateMarker(parseMarker(marker.trim()), markersOn(machine, python)))
    .map(([, pin]) => pin);

/** A release's key may end in a wheel's tag, as in a `Sandbox`. `solved` has `resolver:platform` for each resolution. */
export class PlatformProject extends MemoryProject {
  machine = LINUX;
  solved = [];

  constructor({ index = {}, ...project }) {
    super(project);
    this.index = { ...index };
    const { openResolver } = this.tools;
    this.tools.openResolver = async (context) => {
      const { python_platform: word, resolver: program, python_version } = context.settings;
      const machine = Object.keys(MACHINES).find((each) => MACHINES[each].word === word) ?? this.machine;
      const environment = markersOn(machine, python_version);
      const opened = await openResolver({ ...context, settings: { ...context.settings, python_platform: undefined } });
      const solve = async ({ demands }) => {
        this.solved.push(`${program}:${MACHINES[machine].word}`);
        return solveInMemory(this.releasesFor(machine), demands, environment);
      };
      const holds = async (markers) => markers.map((marker) => evaluateMarker(marker, environment));
      const metadataOf = async (pins) => {
        const releases = this.releasesFor(machine);
        const releaseOf = (pin) => releases.find(({ name, version }) => name === pin.name && version === pin.version);
        return new Map(pins.map((pin) => [pin, releaseOf(pin).metadata]));
      };
      return { ...opened, resolver: { ...opened.resolver, solve, holds, metadataOf } };
    };
  }

  releasesFor(machine) {
    const fitting = Object.entries(this.index)
      .map(([release, needs]) => [release.split(' '), needs])
      .filter(([[, , tag]]) => !tag || tag.endsWith(MACHINES[machine].tag));
    return releasesIn(Object.fromEntries(fitting.map(([[name, version], needs]) => [`${name} ${version}`, needs])));
  }

  takeSnapshot = (addsMachine = true) =>
    takeSnapshot(loadWorkspace([this.root]), this.tools.env, { machine: this.machine, addsMachine });

  on(machine) {
    this.machine = machine;
    this.solved = [];
    return this;
  }

  check() {
    const snapshot = this.takeSnapshot(false);
    return check(snapshot, snapshot.workspace.venvs);
  }

  pinsOn = (lock, machine, python) => pinsOn(this.read(lock), machine, python).join(' ');
}
