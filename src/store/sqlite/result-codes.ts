/** SQLite's primary result codes, as far as they are told apart. */
const NAMES = {
  5: 'BUSY',
  8: 'READONLY',
  10: 'IOERR',
  11: 'CORRUPT',
  13: 'FULL',
  14: 'CANTOPEN',
  18: 'TOOBIG',
  19: 'CONSTRAINT',
  20: 'MISMATCH',
  26: 'NOTADB',
} as const;

export type ResultCode = (typeof NAMES)[keyof typeof NAMES];

/** Why SQLite failed. A driver's error has the extended code, whose lowest byte is the primary one. */
export function resultCodeOf(error: unknown): ResultCode | undefined {
  const extended = (error as { errcode?: unknown } | undefined)?.errcode;

  return typeof extended === 'number' ? NAMES[(extended & 0xff) as keyof typeof NAMES] : undefined;
}
