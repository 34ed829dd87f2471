import type { Venv } from '../project/workspace.ts';
import type { UpgradeRequest } from '../solving/venv/upgrade.ts';

export interface FixRequest extends UpgradeRequest {
  asked: Venv[];
  force: boolean;
}
