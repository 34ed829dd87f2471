// The installer of a venv's resolver. Without build isolation a build imports what the venv has, so builds come last.
import type { Pin } from '../../model/pin.ts';
import { normalizeName } from '../../standards/names.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { ToolContext } from '../tool-context.ts';
import { batchesOf, type Installer, type InstallOptions } from './installer.ts';
import { pipInstaller } from './pip-installer.ts';
import { uvInstaller } from './uv-installer.ts';

export type Install = Installer['install'];

/** Neither tool lists the releases that have no wheel, but each names one when it is told to take only wheels. */
async function withWheels(installer: Installer, pins: Pin[]): Promise<Pin[]> {
  const complaint = pins.length > 0 ? await installer.complaintAboutWheels(pins) : undefined;
  if (complaint === undefined) return pins;
  const named = [...complaint.matchAll(/([\w.-]+)==/g)].map(([, name = '']) => normalizeName(name));
  const others = pins.filter(({ name }) => !named.includes(name));
  // Any other trouble shows when they are installed.
  return others.length === pins.length ? pins : withWheels(installer, others);
}

/** One build may import another, and nothing says which. So each is tried again for as long as another succeeds. */
async function buildInTurn(installer: Installer, pins: Pin[], options: InstallOptions): Promise<void> {
  const failures = new Map<Pin, unknown>();
  for (const pin of pins) {
    await installer.install([pin], options).catch((cause) => {
      if (diagnosticsOf(cause).some(({ code }) => code !== 'install-failed')) throw cause;
      failures.set(pin, cause);
    });
  }
  if (failures.size === 0) return;
  if (failures.size === pins.length) throw [...failures.values()][0];
  return buildInTurn(installer, [...failures.keys()], options);
}

export function openInstaller(tools: ToolContext, python: string): Install {
  const installer = (tools.settings.resolver === 'uv' ? uvInstaller : pipInstaller)(tools, python);
  if (tools.settings.build_isolation) return installer.install;
  const noBinary = tools.options.flatMap(({ name, value }) => (name === 'no-binary' ? value.split(',') : []));
  const mayBeWheel = ({ name, source }: Pin): boolean =>
    source
      ? /\.whl(?:[#?]|$)/.test(source.location)
      : !noBinary.some((each) => [name, ':all:'].includes(normalizeName(each.trim())));
  return async (pins, options = {}) => {
    const wheels: Pin[] = [];
    for (const batch of batchesOf(pins.filter(mayBeWheel))) wheels.push(...(await withWheels(installer, batch)));
    const builds = pins.filter((pin) => !wheels.includes(pin));
    const outgoing = options.outgoing?.filter((name) => !builds.some((pin) => pin.name === name));
    await installer.install(wheels, { ...options, outgoing });
    await buildInTurn(installer, builds, { ...options, outgoing: [] });
  };
}
