// Converts column values to and from their JSON form on the wire.

import { createHash } from 'node:crypto';
import type { SyncRecord, SyncValue } from '../app/config/sync-config.ts';
import { mapValues } from '../base/objects.ts';

export type Value = SyncValue;
export type Row = SyncRecord;

/** JSON has no large integers, bytes or infinities, so these are wrapped. */
export type PackedValue = null | string | number | boolean | { int: string } | { bytes: string } | { float: string };
export type PackedRow = Record<string, PackedValue>;

export function pack(value: unknown): PackedValue {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') return Number.isFinite(value) ? value : { float: String(value) };
  if (typeof value === 'bigint') return { int: String(value) };
  if (value instanceof Uint8Array) return { bytes: Buffer.from(value).toString('base64') };

  // Dates and objects can only come from a transformer.
  return value instanceof Date ? value.toISOString() : (JSON.stringify(value) ?? null);
}

export function unpack(packed: PackedValue): Value {
  if (packed === null || typeof packed !== 'object') return packed;
  if ('int' in packed) return integerOf(packed.int);

  return 'bytes' in packed ? Buffer.from(packed.bytes, 'base64') : Number(packed.float);
}

export function packRow(row: Row): PackedRow {
  return mapValues(row, pack);
}

export function unpackRow(row: PackedRow): Row {
  return mapValues(row, unpack);
}

export function integerOf(digits: string | bigint): number | bigint {
  const number = Number(digits);

  return Number.isSafeInteger(number) ? number : BigInt(digits);
}

export function textOf(value: Value | undefined): string {
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : String(value);
}

/** The start of a SHA-256, in hexadecimal. */
export function hashOf(data: unknown, length = 16): string {
  return createHash('sha256').update(JSON.stringify(data)).digest('hex').slice(0, length);
}

export function* chunksOf<Item>(items: readonly Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
