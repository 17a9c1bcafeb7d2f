import { CuecardError } from '../../base/errors.ts';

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

  /** A message never quotes a value, which may be a password. */
  refuse(offset: number, problem: string): never {
    throw new CuecardError('answers_invalid', `${this.placeOf(offset)}: ${problem}`);
  }
}
