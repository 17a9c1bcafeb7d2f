import type { RunRecord } from './record.ts';

export type SearchedFields = Pick<
  RunRecord,
  'id' | 'command' | 'description' | 'createdBy' | 'input' | 'error' | 'attempts'
>;

/** How many characters of each field are searched. An index of longer ones would slow every start. */
const SEARCHED_LENGTH = 4000;

/** The text in which a search for runs looks, one field a line. */
export function searchedText(run: SearchedFields): string {
  return [searchedNames(run), searchedInput(run.input), searchedError(run.error, run.attempts)].join('\n');
}

/** The part of that text which never changes. */
export function searchedNames({ id, command, description, createdBy }: SearchedFields): string {
  return [id, command, description, createdBy.name].map(searched).join('\n');
}

export function searchedInput(input: SearchedFields['input']): string {
  const values = Object.values(input).flat();

  return searched(
    values.map((value) => (typeof value === 'object' ? value && JSON.stringify(value) : value)).join(' '),
  );
}

/** The error, then who has retried and each different earlier error, which share a field's length evenly. */
export function searchedError(error: SearchedFields['error'], attempts: SearchedFields['attempts']): string {
  const names = new Set(attempts.flatMap(({ retriedBy }) => retriedBy?.name ?? []));
  const earlier = new Set(attempts.map((attempt) => attempt.error.message).filter((each) => each !== error?.message));
  const shares = [...earlier].map((message) => message.slice(0, SEARCHED_LENGTH / earlier.size));

  return [error?.message ?? '', ...names, ...shares].map(searched).join('\n');
}

function searched(field: string): string {
  return foldForSearch(field.slice(0, SEARCHED_LENGTH));
}

/** Text in the one form in which it is indexed and looked for, so that no database's idea of letter case counts. */
export function foldForSearch(text: string): string {
  return text
    .normalize()
    .toLowerCase()
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ');
}
