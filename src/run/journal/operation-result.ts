// How the ending of a prompt or effect is written to the journal, and played back from it.

import { CuecardError, type ErrorCode, messageOf } from '../../base/errors.ts';
import type { OperationRef } from '../engine/replay-scope.ts';
import { type Aliases, aliasesIn, applyInPlace } from './aliases.ts';
import { assertStorable, decode, encode, tryEncode } from './codec.ts';
import type { OperationResult, RecordedOperation } from './journal.ts';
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

export function encodeResult(happened: Settled): OperationResult {
  const { title, value, changes = {}, before, failed } = happened;
  const withAliases = (stored: StoredResult): StoredResult =>
    before ? { ...stored, aliases: aliasesIn([stored.changes, stored.value], before) } : stored;
  if ('error' in happened)
    return {
      encoded: encode(withAliases({ error: storeError(happened.error), changes: storableFields(changes) })),
      failed,
    };

  const encoded = tryEncode(withAliases({ value, changes }));
  if (encoded !== undefined) return { encoded, failed };

  assertFieldsStorable(changes);
  assertStorable(value, `The result of ${title.replace(/^The/, 'the')}`, 'It did run. Return plain data, or nothing.');
  return { encoded: encode({ value, changes }), failed };
}

/** Makes the recorded changes to the state, then returns the recorded value or throws the recorded error. */
export function replayEnding({ section }: OperationRef, ending: NonNullable<RecordedOperation['result']>): unknown {
  const { value, error, changes, aliases = [] } = decode<StoredResult>(ending.encoded);

  for (const name of Object.keys(changes)) {
    // Of effects that ran side by side, the one that ended last wins, even if its branch is replayed first.
    if ((section.patched.get(name) ?? 0) > ending.order) delete changes[name];
    else section.patched.set(name, ending.order);
  }

  const result = applyInPlace(section.invocation.instance, changes, value, aliases);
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
