import path from 'node:path';
import { CuecardError } from '../base/errors.ts';
import { didYouMean, listOf, quote } from '../base/wording.ts';
import { hyphenate } from '../command/input-names.ts';
import type { Subject } from './description.ts';
import type { SourceFile } from './open-source-file.ts';

/** `file:Name` or `file#Name`, in its parts. */
export function splitReference(reference: string): { file: string; name: string | undefined } {
  const [, file = reference, name] = /^(.*\.[cm]?[jt]sx?)[:#]([^:#/\\]+)$/.exec(reference) ?? [];

  return { file, name };
}

export function subjectNamed({ description: { subjects } }: SourceFile, name: string): Subject | undefined {
  return subjects.find(({ exportName }) => exportName === name) ?? subjects.find((subject) => subject.name === name);
}

/** The named export. Without a name: the default one, the only one, the one named like the file, or the only class. */
export function chooseSubject(sourceFile: SourceFile, name: string | undefined): Subject {
  const {
    title,
    description: { subjects },
  } = sourceFile;
  const stem = hyphenate(path.parse(title).name);
  const guesses = [
    subjects.filter(({ exportName }) => exportName === 'default'),
    subjects,
    subjects.filter((subject) => hyphenate(subject.name) === stem),
    subjects.filter(({ kind }) => kind === 'class'),
  ];
  const chosen = name === undefined ? guesses.find(({ length }) => length === 1)?.[0] : subjectNamed(sourceFile, name);
  if (chosen) return chosen;

  const names = subjects.map((subject) => subject.name);
  throw new CuecardError('input_invalid', `${title} ${problemWith(names, name, title)}`);
}

function problemWith(names: string[], wanted: string | undefined, title: string): string {
  if (names.length === 0)
    return 'exports nothing to run. Export a function, or a class or an object with a public method.';
  if (wanted === undefined) return `exports ${listOf(names, 'and')}. Name one, as in ${title}:${names[0]}.`;

  return `has no export ${quote(wanted)} to run.${didYouMean(wanted, names) || ` It has ${listOf(names, 'and')}.`}`;
}
