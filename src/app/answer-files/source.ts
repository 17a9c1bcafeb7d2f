import { CuecardError } from '../../base/errors.ts';
import { isInCurlyQuotes } from '../../base/look-alikes.ts';
import { quote } from '../../base/wording.ts';

/** An answer, and where in its file's text it starts. */
export interface Entry {
  name: string;
  value: unknown;
  offset: number;
}

/** A file's text, with the means to say where something in it is. */
export class Source {
  readonly name: string;
  readonly text: string;
  /** Set if the text may not be what its author saved. */
  warning: string | undefined;

  /** Every kind of line ending becomes a line feed. */
  constructor(name: string, text: string) {
    this.name = name;
    this.text = text.replace(/\r+\n?/g, '\n');
  }

  lineOf(offset: number): number {
    let line = 1;
    for (let at = this.text.indexOf('\n'); at >= 0 && at < offset; at = this.text.indexOf('\n', at + 1)) line++;

    return line;
  }

  placeOf(offset: number): string {
    return `${this.name}, line ${this.lineOf(offset)}`;
  }

  /** Refuses a string in JSON or YAML that starts at `offset` as a Windows path does, with an escape for its backslash. */
  refuseEscapedPath(offset: number): void {
    if (/^"[c-h]:\\[abefnrtvLNP_0]\w/i.test(this.text.slice(offset, offset + 6)))
      this.refuse(offset, 'Between double quotes, a backslash starts an escape. In a Windows path, write it twice.');
  }

  /** Refuses a value that a word processor has quoted. Its quotes would become part of it. */
  refuseCurlyQuotes(offset: number, value: string): void {
    if (isInCurlyQuotes(value))
      this.refuse(
        offset,
        'The value is in curly quotes. Type straight ones instead, or around them if they belong to it.',
      );
  }

  /** Refuses a name that a nested object has twice, as only one of its values would count. */
  refuseRepeats(entries: Omit<Entry, 'value'>[]): void {
    const names = new Set<string>();

    for (const { name, offset } of entries) {
      if (names.has(name)) this.refuse(offset, `${quote(name)} is given twice.`);
      names.add(name);
    }
  }

  /** A message never quotes a value, which may be a password. */
  refuse(offset: number, problem: string): never {
    throw new CuecardError('answers_invalid', `${this.placeOf(offset)}: ${problem}`);
  }
}
