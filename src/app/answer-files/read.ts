import fs from 'node:fs';
import path from 'node:path';
import { CuecardError, messageOf, systemCodeOf } from '../../base/errors.ts';
import { quote } from '../../base/wording.ts';
import { comparableName } from '../../prompt/names.ts';
import type { SuppliedAnswer } from '../../run/model/supplied-answers.ts';
import { decode } from './decode.ts';
import type { Entry, Source } from './source.ts';

const LARGEST_FILE = 1024 * 1024;
const MAX_ANSWERS = 10_000;

const READERS = {
  json: async () => (await import('./json.ts')).readJson,
  yaml: async () => (await import('./yaml.ts')).readYaml,
  dotenv: async () => (await import('./dotenv.ts')).readDotenv,
};

/** The answers in a JSON, YAML or dotenv file. Values are not converted here: each prompt reads its own. */
export async function readAnswerFile(file: string, warn?: (message: string) => void): Promise<SuppliedAnswer[]> {
  const source = decode(file, await readBytes(file));
  if (source.warning) warn?.(source.warning);

  const entries = await readEntries(source);
  if (entries.length > MAX_ANSWERS) source.refuse(0, `A file may hold ${MAX_ANSWERS} answers at most.`);

  const offsets = new Map<string, number>();
  for (const { name, offset } of entries) {
    const earlier = offsets.get(comparableName(name));
    if (earlier !== undefined) {
      source.refuse(
        offset,
        `${quote(name)} is answered on line ${source.lineOf(earlier)} already. For a second prompt of that name, write ${name}#2.`,
      );
    }
    offsets.set(comparableName(name), offset);
  }

  return entries.map(({ name, value, offset }) => ({ name, value, place: source.placeOf(offset) }));
}

async function readEntries(source: Source): Promise<Entry[]> {
  if (source.text.startsWith('```')) source.refuse(0, 'Remove the ``` lines that came with pasting.');

  const read = await READERS[formatOf(source)]();

  try {
    return read(source);
  } catch (error) {
    if (error instanceof RangeError) source.refuse(0, 'The values are nested too deeply.');
    throw error;
  }
}

/** The file's extension decides if it can. A pipe has none, so then the first line that is not a comment does. */
function formatOf({ name, text }: Source): keyof typeof READERS {
  const ending = path.extname(name).toLowerCase();
  const first = /^[ \t]*([^\s#].*)$/m.exec(text)?.[1] ?? '';

  if (ending === '.yaml' || ending === '.yml') return 'yaml';
  if (ending === '.json' || ending === '.jsonc' || /^(\{|\/[/*])/.test(first)) return 'json';

  return /(^|\.)env(\.|$)/i.test(path.basename(name)) || /^(export\s+)?[^\s:=]+\s*=/.test(first) ? 'dotenv' : 'yaml';
}

async function readBytes(file: string): Promise<Buffer> {
  let bytes: Buffer;

  try {
    bytes = Buffer.concat(await fs.createReadStream(file, { end: LARGEST_FILE }).toArray());
  } catch (cause) {
    const reasons: Record<string, string> = {
      ENOENT: 'There is no such file.',
      EISDIR: 'It is a folder.',
      EACCES: 'You may not read it.',
    };
    throw new CuecardError(
      'answers_invalid',
      `The answers in ${file} cannot be read. ${reasons[systemCodeOf(cause) ?? ''] ?? messageOf(cause)}`,
      { cause },
    );
  }

  if (bytes.length > LARGEST_FILE)
    throw new CuecardError('answers_invalid', `${file} is larger than 1 MB, the limit for a file of answers.`);
  return bytes;
}
