import { setImmediate } from 'node:timers/promises';
import { CuecardError } from '../base/errors.ts';
import { toJson } from '../base/json.ts';
import { isObject } from '../base/objects.ts';
import type { CommandIO } from '../command/io.ts';
import { currentChannel } from '../output/channel.ts';
import type { Shape } from './description.ts';
import { isOpaque, publicView } from './instances.ts';

type Sequence = Iterable<unknown> | AsyncIterable<unknown>;

const MAX_KEPT_ITEMS = 100_000;
const ITEMS_BETWEEN_PAUSES = 256;

/** Prints a returned value, unless only the result is wanted, and resolves to the result. */
export async function printResult(returned: unknown, classes: Shape[], io: CommandIO | undefined): Promise<unknown> {
  if (isSequence(returned)) return printEach(returned, classes, io);

  const result = publicView(returned, classes);
  if (io) print(result, io);

  return result;
}

/** Prints items as they come, so the sequence may be endless. Past the limit, no result is kept. */
async function printEach(items: Sequence, classes: Shape[], io: CommandIO | undefined): Promise<unknown> {
  const decoder = new TextDecoder();
  const kept: unknown[] = [];
  let count = 0;

  for await (const each of items) {
    currentChannel()?.assertRunning?.();
    const item = each instanceof Uint8Array ? decoder.decode(each, { stream: true }) : publicView(each, classes);
    if (each instanceof Uint8Array) io?.write(String(item));
    else io?.line(isRecord(item) ? fieldsOf(item).join(', ') : textOf(item));

    if (++count <= MAX_KEPT_ITEMS) kept.push(item);
    else if (!io) throw new CuecardError('output_invalid', 'A result holds 100,000 items at most. Leave out --json.');

    // Yield now and then, or a synchronous generator would block Ctrl-C.
    if (count % ITEMS_BETWEEN_PAUSES === 0) await setImmediate();
  }

  return count > MAX_KEPT_ITEMS ? undefined : kept;
}

function print(value: unknown, io: CommandIO): void {
  if (value === undefined || value === null) return;

  if (Array.isArray(value) && value.length > 0 && value.every(isRecord)) {
    const headers = [...new Set(value.flatMap(Object.keys))];
    io.table(
      headers,
      value.map((row) => headers.map((header) => (Object.hasOwn(row, header) ? textOf(row[header]) : ''))),
    );
    return;
  }

  const lines = isRecord(value) ? fieldsOf(value) : (Array.isArray(value) ? value : [value]).map(textOf);
  if (lines.length > 0) io.line(lines.join('\n'));
}

function fieldsOf(record: Record<string, unknown>): string[] {
  return Object.entries(record).map(([name, value]) => `${name}: ${textOf(value)}`.trimEnd());
}

function textOf(value: unknown): string {
  if (typeof value === 'function') return '[function]';
  if (typeof value !== 'object' || value === null) return String(value ?? '');

  const json = toJson(value);
  return typeof json === 'string' ? json : JSON.stringify(json);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return isObject(value) && !isOpaque(value);
}

/** Whether a value is an async iterable or an iterator. Arrays, sets and maps are printed whole instead. */
function isSequence(value: unknown): value is Sequence {
  if (typeof value !== 'object' || value === null) return false;

  return Symbol.asyncIterator in value || (Symbol.iterator in value && 'next' in value);
}
