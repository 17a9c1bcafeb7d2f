// How the result of a prompt or effect is written to the journal, and played back from it.

import { CuecardError, type ErrorCode, messageOf } from '../../base/errors.ts';
import { type Aliases, aliasesIn, applyInPlace } from './aliases.ts';
import { assertStorable, decode, encode, tryEncode } from './codec.ts';
import type { OperationResult, OrderedResult } from './journal.ts';
import { assertFieldsStorable, type StateChanges, storableFields } from './state.ts';

/** What came of a prompt or effect. It threw if `error` is present. */
export interface Settled extends Partial<StateChanges> {
  title: string;
  value?: unknown;
  error?: unknown;
  failed?: boolean | undefined;
}

interface StoredError {
  isOurs: boolean;
  name: string;
  message: string;
  properties: Record<string, unknown>;
}

interface StoredResult {
  value?: unknown;
  error?: StoredError;
  changes: Record<string, unknown>;
  aliases?: Aliases;
}

export function encodeResult(settled: Settled): OperationResult {
  const { title, value, changes = {}, before, failed } = settled;
  const withAliases = (stored: StoredResult): StoredResult =>
    before ? { ...stored, aliases: aliasesIn([stored.changes, stored.value], before) } : stored;
  if ('error' in settled)
    return {
      encoded: encode(withAliases({ error: storeError(settled.error), changes: storableFields(changes) })),
      failed,
    };

  const encoded = tryEncode(withAliases({ value, changes }));
  if (encoded !== undefined) return { encoded, failed };

  assertFieldsStorable(changes);
  assertStorable(value, `The result of ${title.replace(/^The/, 'the')}`, 'It did run. Return plain data, or nothing.');
  return { encoded: encode({ value, changes }), failed };
}

/** Returns the recorded value of a prompt, or throws its recorded error. */
export function readResult(result: OperationResult): unknown {
  return replayResult({ ...result, order: 0 }, {}, new Map());
}

/** `patched` holds, for each field, the `order` of the last result that was replayed onto it. */
export function replayResult(
  { encoded, order }: OrderedResult,
  instance: object,
  patched: Map<string, number>,
): unknown {
  const { value, error, changes, aliases = [] } = decode<StoredResult>(encoded);

  for (const name of Object.keys(changes)) {
    // Of effects that ran side by side, the one that ended last wins, even if its branch is replayed first.
    if ((patched.get(name) ?? 0) > order) delete changes[name];
    else patched.set(name, order);
  }

  const result = applyInPlace(instance, changes, value, aliases);
  if (error) throw reviveError(error);

  return result;
}

function storeError(error: unknown): StoredError {
  const isError = error instanceof Error;

  return {
    isOurs: error instanceof CuecardError,
    name: isError ? error.name : 'Error',
    message: messageOf(error),
    properties: isError ? storableFields(error) : {},
  };
}

/** An error of the author's own class comes back as an `Error` with the same name, message and properties. */
function reviveError({ isOurs, name, message, properties }: StoredError): Error {
  const error = isOurs ? new CuecardError(properties.code as ErrorCode, message) : new Error(message);

  return Object.assign(error, properties, { name });
}
