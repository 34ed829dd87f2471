// `outdated` reads every package's page and resolves the whole venv, which takes pip several times as long as uv.
// It writes no lock, so uv may answer in pip-compile's place, from pip's sources.

import { programIn, programOnPath } from '../../project/interpreter.ts';
import type { Venv } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { diagnosticsOf } from '../../support/diagnostics.ts';
import type { OpenResolver } from '../../tools/resolver/open.ts';
import type { PlatformContext } from '../../tools/resolver/other-platform.ts';
import type { Tools, VenvContext } from '../../tools/tools.ts';

/** For fewer, installing a private uv would take longer than it saves. */
const PINS_WORTH_A_PRIVATE_UV = 40;

function onUv(tools: Tools): Tools {
  function openResolver(...[venv, standIns]: Parameters<Tools['openResolver']>): Promise<OpenResolver> {
    const { settings, options } = venv;
    const staysOnPip =
      settings.resolver === 'uv' ||
      options.some(({ name }) => /^(?:all-releases|only-final|prefer-binary)$/.test(name));
    const context: VenvContext & Pick<PlatformContext, 'standsInForPip'> = {
      ...venv,
      settings: { ...settings, resolver: 'uv' },
      standsInForPip: true,
    };
    return tools.openResolver(staysOnPip ? venv : context, standIns);
  }
  // What uv learns is not stored as if pip-compile had said it.
  const openNeedsCache: Tools['openNeedsCache'] = async (venv) => ({
    ...(await tools.openNeedsCache(venv)),
    store() {},
  });
  tools.log.step("looking up the newest releases with uv, in pip's sources");
  return { ...tools, openResolver, openNeedsCache, log: { ...tools.log, step: tools.log.debug } };
}

/** After any failure on uv the work is repeated on pip-compile, and only a failure there is reported. */
export async function preferringUv<T>(
  { locks }: Snapshot,
  venvs: Venv[],
  tools: Tools,
  work: (tools: Tools) => Promise<T>,
): Promise<T> {
  const isWorthIt = ({ folder, settings, targets }: Venv): boolean =>
    settings.resolver === 'pip-compile' &&
    (Boolean(programIn(folder, 'uv') ?? programOnPath('uv', tools.env)) ||
      locks.pinsOf(targets).length >= PINS_WORTH_A_PRIVATE_UV);
  if (!venvs.some(isWorthIt)) return work(tools);
  try {
    return await work(onUv(tools));
  } catch (cause) {
    tools.log.debug(`uv could not answer for pip-compile: ${diagnosticsOf(cause)[0]?.message}`);
    return work(tools);
  }
}
