import type { Venv } from '../project/workspace.ts';
import type { UpgradeRequest } from '../solve/upgrade/request.ts';

export interface FixRequest extends UpgradeRequest {
  asked: Venv[];
  force: boolean;
}
