import { randomBytes } from 'node:crypto';

const POOL_SIZE = 4096;

let pool: Uint8Array = new Uint8Array();

/** Random bytes for ids and nonces, from a pool: a system call for a few bytes costs as much as one for thousands. */
export function takeRandom(length: number): Uint8Array {
  if (pool.length < length) pool = randomBytes(Math.max(length, POOL_SIZE));

  const taken = pool.subarray(0, length);
  pool = pool.subarray(length);

  return taken;
}
