// How the result of a prompt or effect is written to the journal, and played back from it.

import { CuecardError, type ErrorCode, messageOf } from '../../base/errors.ts';
import { assertStorable, decode, encode } from './codec.ts';
import type { OperationResult } from './entries.ts';
import { storableFields } from './state/fields.ts';
import type { WholeFields } from './state/whole-fields.ts';

/** What came of a prompt or effect. It threw if `error` is present. */
export interface Settled {
  title: string;
  value?: unknown;
  error?: unknown;
  failed?: boolean | undefined;
  /** Where the run has moved to meanwhile. */
  folder?: string | undefined;
}

interface StoredError {
  isOurs: boolean;
  name: string;
  message: string;
  properties: Record<string, unknown>;
}

export interface StoredResult extends WholeFields {
  error?: StoredError;
}

/** A once() has an encoder of its own, which adds its changes to the state. */
export function encodeResult(settled: Settled, encoder: (result: StoredResult) => string = encode): string {
  const { title, value } = settled;
  if ('error' in settled) return encoder({ error: storeError(settled.error) });

  try {
    return encoder({ value });
  } catch (error) {
    const subject = `The result of ${title.replace(/^The/, 'the')}`;
    assertStorable(value, subject, 'It did run. Return plain data, or nothing.');
    throw new CuecardError('state_not_storable', `${subject} and its changes to the state hold ${messageOf(error)}.`);
  }
}

/** Returns the recorded value of a prompt, or throws its recorded error. */
export function readResult({ encoded }: OperationResult): unknown {
  return valueOrThrow(decode(encoded));
}

export function valueOrThrow({ value, error }: StoredResult): unknown {
  if (error) throw reviveError(error);

  return value;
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
