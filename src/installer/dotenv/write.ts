import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { decode } from '../../app/answer-files/decode.ts';
import { shownPath } from '../../app/lookup/command-file.ts';
import { resolvePath } from '../../app/lookup/sources.ts';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { editDotenv } from './edit.ts';
import { variablesIn } from './quoting.ts';

type Value = string | number | bigint | boolean | null | undefined;

/** Sets variables in a dotenv file, all at once, and keeps its other lines. `undefined` or `null` removes one. */
export async function writeDotenv(file: string | URL, values: Readonly<Record<string, Value>>): Promise<void> {
  const changes = new Map(Object.entries(values).map(([name, value]) => [name, textOf(name, value)]));
  const given = resolvePath(process.cwd(), file);

  // Nothing is awaited between reading and writing, so two calls cannot lose each other's changes.
  try {
    const target = fs.existsSync(given) ? fs.realpathSync(given) : given;
    const stats = fs.statSync(target, { throwIfNoEntry: false });
    const text = editDotenv(stats ? readText(target) : '', changes);

    const written = variablesIn(text);
    const lost = [...changes].find(([name, value]) => written.get(name) !== value)?.[0];
    if (lost) throw new Error(`a line before ${lost} has a quote that is never closed. Close it.`);

    replaceFile(target, text, stats);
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

/** A file in another encoding becomes UTF-8, which is all that other programs read. */
function readText(file: string): string {
  const bytes = fs.readFileSync(file);
  const { text } = decode(shownPath(file), bytes);
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();

  return /\r\0?\n/.test(bytes.toString('latin1')) ? text.replaceAll('\n', '\r\n') : text;
}

function replaceFile(file: string, text: string, former: fs.Stats | undefined): void {
  const draft = `${file}.${randomUUID()}.tmp`;
  fs.mkdirSync(path.dirname(file), { recursive: true });

  try {
    fs.writeFileSync(draft, text, { flag: 'wx', mode: 0o600, flush: true });
    // Keep the owner when root writes, or the application could no longer read its own file.
    if (former && process.getuid?.() === 0) fs.chownSync(draft, former.uid, former.gid);
    if (former) fs.chmodSync(draft, former.mode & 0o777);
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
