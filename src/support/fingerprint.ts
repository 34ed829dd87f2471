const PRIME = 0x9e3779b97f4a7c55n;

/**
 * A Karp-Rabin fingerprint: the text's UTF-8 and eight zero bytes, read as one big-endian number, modulo a prime.
 * It detects accidental changes, not deliberate ones. Loading `node:crypto` would take a tenth of a whole `check`.
 */
export function fingerprint(text: string): string {
  return ((BigInt(`0x0${Buffer.from(text).toString('hex')}`) << 64n) % PRIME).toString(16).padStart(16, '0');
}
