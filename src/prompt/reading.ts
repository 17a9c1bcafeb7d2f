import { lookAlikeNote } from '../base/look-alikes.ts';
import { quote } from '../base/wording.ts';
import { INTEGER, readingsOf } from './numbers.ts';

/** A validation error for a raw value. Its message is shown to whoever gave the value. */
export class Refusal extends Error {
  /** The end of the message, if that gives the value away in another spelling. */
  readonly revealing: string;

  constructor(problem = '', revealing = '') {
    super(problem + revealing);
    this.revealing = revealing;
  }
}

const YES = new Set(['yes', 'y', 'true', 'on', '1']);
const NO = new Set(['no', 'n', 'false', 'off', '0']);

/** A boolean, or a yes/no word in any letter case, as a boolean. Undefined for anything else. */
export function booleanOf(raw: unknown): boolean | undefined {
  if (typeof raw === 'boolean') return raw;
  if (typeof raw !== 'string' && typeof raw !== 'number') return undefined;

  const word = String(raw).trim().toLowerCase();
  if (YES.has(word)) return true;

  return NO.has(word) ? false : undefined;
}

/** What a whole word says at a confirm: one of its two labels, or else a yes/no word. Undefined for any other. */
export function agreementOf(word: string, { yes, no }: { yes: string; no: string }): boolean | undefined {
  const fold = (text: string): string => text.normalize('NFKC').trim().toLowerCase();
  if (fold(word) === fold(yes)) return true;

  return fold(word) === fold(no) ? false : booleanOf(fold(word));
}

/** Text, or a number or boolean in its place. */
export function readText(raw: unknown): string {
  if (typeof raw === 'string') return raw;
  if (typeof raw === 'number' || typeof raw === 'bigint' || typeof raw === 'boolean') return String(raw);

  throw new Refusal(`Expected text, but got ${Array.isArray(raw) ? 'a list' : 'an object'}.`);
}

export function readBoolean(raw: unknown): boolean {
  const value = booleanOf(raw);
  if (value === undefined) throw new Refusal(`${quote(readText(raw))} is neither true nor false.`);

  return value;
}

/** A decimal number, in any spelling that leaves no doubt. `isWhole` says that it should have no fraction. */
export function readNumber(raw: unknown, isWhole = false): number {
  const reading = readSpelling(raw, isWhole, 'a number');
  const value = Number(reading);
  if (!Number.isFinite(value)) throw new Refusal(`${quote(readText(raw).trim())} is not a number. It is too large.`);

  if (typeof raw !== 'number' && INTEGER.test(reading)) assertSafe(value, readText(raw).trim());
  return value;
}

export function readInteger(raw: unknown): number {
  const value = Number(readBigint(raw));
  assertSafe(value, raw);

  return value;
}

export function readBigint(raw: unknown): bigint {
  const reading = readSpelling(raw, true, 'a whole number');
  if (!INTEGER.test(reading)) throw new Refusal(`${quote(readText(raw).trim())} is not a whole number.`);

  if (typeof raw === 'number') assertSafe(raw, raw);
  return BigInt(reading);
}

function readSpelling(raw: unknown, isWhole: boolean, expected: string): string {
  const text = readText(raw).trim();
  const [reading, rival] = readingsOf(text, isWhole && typeof raw === 'string');
  if (!reading) throw new Refusal(`${quote(text)} is not ${expected}.${adviceForNumber(text)}`);
  if (!rival) return reading;

  const fix = isWhole && !Number.isInteger(Number(rival)) ? reading : `${reading} or ${Number(rival)}`;
  throw new Refusal(`${quote(text)} is ambiguous: its separator may mark thousands or decimals.`, ` Write ${fix}.`);
}

function adviceForNumber(text: string): string {
  if (/^[-+]?\d[\d.,_' ]*$/.test(text)) return ' Write it without separators, and with a point before any decimals.';

  const hasUnit = /^(?:[$£¥€] ?[-+]?\d[\d., ]*|[-+]?\d[\d., ]*(?:[$£¥€%]|[a-z]+))$/i.test(text);
  return hasUnit ? ' Write only the number, without a unit.' : lookAlikeNote(text);
}

function assertSafe(value: number, raw: unknown): void {
  if (Number.isSafeInteger(value)) return;

  throw new Refusal(`${quote(raw)} is too large to be held exactly. The limit is ${Number.MAX_SAFE_INTEGER}.`);
}

/** Whether a raw value stands for no answer. */
export function isBlank(raw: unknown): boolean {
  return raw === undefined || raw === null || (typeof raw === 'string' && raw.trim() === '');
}

/** Tolerates floating-point error: 0.3 is not exactly three times 0.1. */
export function isMultiple(value: number, step: number): boolean {
  if (Number.isInteger(value) && Number.isInteger(step)) return value % step === 0;

  const steps = value / step;
  return Math.abs(steps - Math.round(steps)) <= 1e-9 + Math.abs(steps) * 4 * Number.EPSILON;
}
