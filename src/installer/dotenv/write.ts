import { isAscii, isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import { decode } from '../../app/answer-files/decode.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { resolvePath } from '../../app/lookup/sources.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { type Changes, editDotenv } from './edit.ts';
import { namesInOpenQuotes, variablesIn } from './quoting.ts';
import { replaceFile } from './replace-file.ts';

type Value = string | number | bigint | boolean | null | undefined;

/** Sets variables in a dotenv file, all at once, and keeps its other lines. `undefined` or `null` removes one. */
export async function writeDotenv(file: string | URL, values: Readonly<Record<string, Value>>): Promise<void> {
  const changes = new Map(Object.entries(values).map(([name, value]) => [name, textOf(name, value)]));
  const given = resolvePath(process.cwd(), file);

  // Nothing is awaited between reading and writing, so two calls cannot lose each other's changes.
  try {
    const target = fs.existsSync(given) ? fs.realpathSync(given) : given;
    const stats = fs.statSync(target, { throwIfNoEntry: false });
    const former = stats && readText(target, changes);
    const text = editDotenv(former?.text ?? '', changes);

    const written = variablesIn(text);
    const enclosed = namesInOpenQuotes(text);
    const lost = [...changes].find(([name, value]) => written.get(name) !== value || enclosed.includes(name))?.[0];
    if (lost) throw new Error(`a line before ${lost} has a quote that is never closed. Close it.`);

    replaceFile(target, Buffer.from(text, former?.encoding), stats);
  } catch (cause) {
    if (cause instanceof CuecardError) throw new CuecardError('command_failed', cause.message, { cause });
    throw new CuecardError('command_failed', `${shownPath(given)} cannot be written: ${messageOf(cause)}`, { cause });
  }
}

function textOf(name: string, value: unknown): string | undefined {
  if (!/^[A-Za-z_][\w.-]*$/.test(name))
    throw new CuecardError('input_invalid', `${quote(name)} cannot name a variable. Use letters, digits and "_".`);
  if (value === undefined || value === null) return undefined;
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return String(value);

  throw new CuecardError('input_invalid', `The value of ${name} must be text, a number or a boolean.`);
}

/**
 * A file in another encoding becomes UTF-8, which is all that other programs read. One whose code page is in doubt keeps
 * its bytes, and so can take only ASCII.
 */
function readText(file: string, changes: Changes): { text: string; encoding: BufferEncoding } {
  const bytes = fs.readFileSync(file);
  const { text, warning } = decode(shownPath(file), bytes);
  if (isUtf8(bytes) && !bytes.includes(0)) return { text: bytes.toString(), encoding: 'utf8' };

  if (warning && !isAscii(Buffer.from([...changes.values()].join(''))))
    throw new CuecardError('command_failed', warning);
  if (warning) return { text: bytes.toString('latin1'), encoding: 'latin1' };

  return { text: /\r\0?\n/.test(bytes.toString('latin1')) ? text.replaceAll('\n', '\r\n') : text, encoding: 'utf8' };
}
