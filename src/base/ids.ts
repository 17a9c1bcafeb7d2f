import { takeRandom } from './random.ts';

// Digits and letters, without those that are easily mistaken for one another.
const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
const TIME_LENGTH = 9;
const RANDOM_LENGTH = 7;

let lastTime = 0;

export function randomId(length: number): string {
  let id = '';
  for (const byte of takeRandom(length)) id += ALPHABET.charAt(byte % ALPHABET.length);

  return id;
}

/** An id that starts with the time, so that sorting by id sorts by age. */
export function newRunId(): string {
  lastTime = Math.max(Date.now(), lastTime + 1);

  return firstIdAt(lastTime) + randomId(RANDOM_LENGTH);
}

/** The lower bound of the ids made at `time`: it sorts after every earlier id, and before all others. */
export function firstIdAt(time: number): string {
  const latest = ALPHABET.length ** TIME_LENGTH - 1;
  const digits = Math.min(Math.max(time, 0), latest).toString(ALPHABET.length).padStart(TIME_LENGTH, '0');

  return Array.from(digits, (digit) => ALPHABET.charAt(Number.parseInt(digit, ALPHABET.length))).join('');
}

/** The time at which a run's id was made. */
export function timeOfId(id: string): number {
  return [...id.slice(0, TIME_LENGTH)].reduce((time, digit) => time * ALPHABET.length + ALPHABET.indexOf(digit), 0);
}

export function isRunId(text: string): boolean {
  return text.length === TIME_LENGTH + RANDOM_LENGTH && [...text].every((character) => ALPHABET.includes(character));
}
