import fs from 'node:fs';
import path from 'node:path';
import { findUpwards, type Home } from '../app/config/home.ts';
import { isIgnored } from '../app/lookup/command-file.ts';
import { statOf } from '../app/lookup/stamps.ts';
import { CuecardError } from '../base/errors.ts';
import { didYouMean, listOf, quote } from '../base/wording.ts';
import { openSourceFile, type SourceFile } from './open-source-file.ts';
import { splitReference, subjectNamed } from './subjects.ts';

const SOURCE = /\.[cm]?[jt]sx?$/;
const NAME = /^[\p{L}_$][\p{L}\p{N}_$]*$/u;
const DECLARATION = /\b(?:class|function\*?|const)\s+([\p{L}\p{N}_$]+)/gu;
const GENERATED = ['dist', 'build', 'out', 'coverage'];
const MAX_ENTRIES = 50_000;
const LARGEST_FILE = 1_000_000;

/** The file that a word names, with the export if it names one. A bare name is looked for in the project. */
export async function findSourceFile(
  reference: string,
  home: Home,
): Promise<{ sourceFile: SourceFile; name: string | undefined }> {
  const { file, name } = splitReference(reference);
  const isFile = statOf(file)?.isFile();
  if (isFile && SOURCE.test(file)) return { sourceFile: await openSourceFile(path.resolve(file), home), name };
  if (NAME.test(reference)) return { sourceFile: await search(reference, home), name: reference };

  throw new CuecardError(
    'input_invalid',
    isFile ? `${file} is not a TypeScript or JavaScript file.` : `There is no file ${quote(file)}.`,
  );
}

async function search(name: string, home: Home): Promise<SourceFile> {
  const root = path.dirname(findUpwards(home.root, ['package.json']) ?? path.join(home.root, 'package.json'));
  const classes = new Set<string>();
  const found: SourceFile[] = [];

  for (const file of sourcesUnder(root)) {
    const declarations = [...fs.readFileSync(file, 'utf8').matchAll(DECLARATION)];
    for (const [whole, declared = ''] of declarations) if (whole.startsWith('class')) classes.add(declared);
    if (!declarations.some(([, declared]) => declared === name)) continue;

    const sourceFile = await openSourceFile(file, home);
    if (subjectNamed(sourceFile, name)) found.push(sourceFile);
  }

  const [only, other] = found;
  if (only && !other) return only;

  const references = found.map(({ title }) => `${title}:${name}`);
  const advice = classes.has(name) ? ' Export it, and give it a public method.' : didYouMean(name, classes);
  throw new CuecardError(
    'input_invalid',
    other
      ? `Several files export ${name}. Name one: ${listOf(references, 'or')}.`
      : `No file under ${root} exports ${quote(name)} to run.${advice}`,
  );
}

function sourcesUnder(root: string): string[] {
  const folders = [root];
  const files: string[] = [];
  let count = 0;

  for (const folder of folders) {
    for (const entry of entriesOf(folder).filter(({ name }) => !isIgnored(name))) {
      if (++count > MAX_ENTRIES)
        throw new CuecardError('input_invalid', `${root} has more than 50,000 files to search. Give the file's path.`);

      const inner = path.join(folder, entry.name);
      if (entry.isDirectory() && !GENERATED.includes(entry.name)) folders.push(inner);
      if (entry.isFile() && SOURCE.test(inner) && fs.statSync(inner).size <= LARGEST_FILE) files.push(inner);
    }
  }

  return files.sort();
}

/** A folder that cannot be read holds nothing that could be run. */
function entriesOf(folder: string): fs.Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
