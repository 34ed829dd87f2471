// Reads what other programs have left, which may be missing or half written. Both cases give `undefined`.
import { readFileSync } from 'node:fs';

export function textAt(path: string): string | undefined {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

export function parseJson(text = ''): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
