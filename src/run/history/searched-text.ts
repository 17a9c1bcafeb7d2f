import type { RunRecord } from '../record.ts';

export type SearchedFields = Pick<RunRecord, 'id' | 'command' | 'description' | 'createdBy' | 'input' | 'error'>;

/** How many characters of each field are searched. An index of longer ones would slow every start. */
const SEARCHED_LENGTH = 4000;

/** The text in which a search for runs looks, one field a line. */
export function searchedText({ id, command, description, createdBy, input, error }: SearchedFields): string {
  const values = Object.values(input).flat();
  const given = values.map((value) => (typeof value === 'object' ? value && JSON.stringify(value) : value)).join(' ');

  return [id, command, description, createdBy.name, given, error?.message ?? '']
    .map((field) => foldForSearch(field.slice(0, SEARCHED_LENGTH)))
    .join('\n');
}

/** Text in the one form in which it is indexed and looked for, so that no database's idea of letter case counts. */
export function foldForSearch(text: string): string {
  return text
    .normalize()
    .toLowerCase()
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ');
}
