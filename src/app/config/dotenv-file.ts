import fs from 'node:fs';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { decode } from '../answer-files/decode.ts';
import { readDotenv } from '../answer-files/dotenv.ts';
import { shownPath } from '../lookup/command-file.ts';

/** The variables in a dotenv file. Other programs read it too, so an ambiguous line is skipped with a warning. */
export function readDotenvFile(file: string): Record<string, string> {
  const warn = (error: unknown): void => void process.stderr.write(`${messageOf(error)} The line is left out.\n`);

  try {
    const source = decode(shownPath(file), fs.readFileSync(file));
    if (source.warning) process.stderr.write(`${source.warning}\n`);

    const entries = readDotenv(source, warn);

    return Object.fromEntries(entries.map(({ name, value }) => [name, String(value)]));
  } catch (cause) {
    const message =
      cause instanceof CuecardError ? cause.message : `${shownPath(file)} cannot be read: ${messageOf(cause)}`;
    throw new CuecardError('config_invalid', message, { cause });
  }
}
