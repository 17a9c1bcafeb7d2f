import { didYouMean, listOf, quote } from '../base/wording.ts';
import { Refusal, readBigint, readBoolean, readInteger, readNumber, readText } from '../prompt/reading.ts';
import type { InputSpec, InputType } from './spec.ts';

type Scalar = string | number | bigint | boolean;

const READERS: Record<InputType, (raw: unknown) => Scalar> = {
  string: readText,
  integer: readInteger,
  number: readNumber,
  bigint: readBigint,
  boolean: readBoolean,
};

/** Reads one value of an argument or option as its declared type, or throws a `Refusal`. */
export function convertValue({ type, choices }: InputSpec, raw: unknown): Scalar {
  const value = READERS[type](raw);
  if (!choices) return value;

  const choice = choices.find((each) => String(each) === String(value));
  if (choice !== undefined) return choice;

  const advice = didYouMean(String(value), choices.map(String));
  throw new Refusal(`${quote(value)} is not one of ${listOf(choices, 'or')}.${advice}`);
}
