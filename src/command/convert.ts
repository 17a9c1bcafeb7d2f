import { lookAlikeNote } from '../base/look-alikes.ts';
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
export function convertValue({ type, choices, list }: InputSpec, raw: unknown): Scalar {
  if (list && type !== 'string' && typeof raw === 'string' && /\d[, ]+\d/.test(raw))
    throw new Refusal(
      `${quote(raw.trim())} may be one number or several. Give each by itself, without commas or spaces.`,
    );

  const value = READERS[type](raw);
  if (!choices) return value;

  const choice = choices.find((each) => String(each) === String(value));
  if (choice !== undefined) return choice;

  const advice = didYouMean(String(value), choices.map(String)) || lookAlikeNote(String(value));
  throw new Refusal(`${quote(value)} is not one of ${listOf(choices, 'or')}.${advice}`);
}
