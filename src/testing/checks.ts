// What a test can expect of a command's output.
import { isDeepStrictEqual } from 'node:util';
import type { TableEvent } from '../output/events.ts';
import { plainText } from '../output/plain.ts';

/** Text as it is, or a regular expression. */
export type Pattern = string | RegExp;

/** A command's output on both streams. */
export interface Captured {
  text: string;
  lines: string[];
  tables: readonly TableEvent[];
  /** The number of lines that earlier checks have matched or passed over. */
  linesRead: number;
}

/** Gives what is wrong, if anything is. */
export type Check = (captured: Captured) => string | undefined;

/** A pattern as a message shows it: whole, with its line breaks and quotes escaped. */
export function formatPattern(pattern: Pattern): string {
  return typeof pattern === 'string' ? JSON.stringify(pattern) : String(pattern);
}

export function contains(text: string, pattern: Pattern): boolean {
  // Unlike test(), search() keeps no position in a global expression.
  return pattern instanceof RegExp ? text.search(pattern) >= 0 : text.includes(pattern);
}

export function linesOf(text: string): string[] {
  return text === '' ? [] : text.replace(/\r?\n$/, '').split(/\r?\n/);
}

export function hasLines(pattern: Pattern): Check {
  return (captured) => {
    const end = endOf(pattern, captured.lines, captured.linesRead);
    if (end !== undefined) {
      captured.linesRead = end;
      return undefined;
    }

    const problem = `Expected the line ${formatPattern(pattern)}`;
    if (endOf(pattern, captured.lines, 0) !== undefined) return `${problem} later: lines are expected in their order.`;

    return contains(captured.text, pattern)
      ? `${problem}, but that is only part of one. For a part, use expectsOutputToContain().`
      : `${problem}, but there is none.`;
  };
}

export function lacksLines(pattern: Pattern | undefined): Check {
  return ({ lines }) => {
    if (pattern === undefined) return lines.length > 0 ? 'Expected no output, but there is some.' : undefined;

    return endOf(pattern, lines, 0) === undefined
      ? undefined
      : `Expected no line ${formatPattern(pattern)}, but there is one.`;
  };
}

export function hasText(pattern: Pattern): Check {
  return ({ text }) =>
    contains(text, pattern) ? undefined : `Expected the output to contain ${formatPattern(pattern)}.`;
}

export function lacksText(pattern: Pattern): Check {
  return ({ text }) =>
    contains(text, pattern) ? `Expected the output not to contain ${formatPattern(pattern)}.` : undefined;
}

export function hasTable(table: TableEvent): Check {
  const isSame = ({ headers, rows }: TableEvent): boolean =>
    isDeepStrictEqual([headers, rows], [table.headers, table.rows]);

  return ({ tables }) => (tables.some(isSame) ? undefined : `Expected this table:\n${plainText(table).trimEnd()}`);
}

/** The number of lines up to the end of the first match, looking from a line on. */
function endOf(pattern: Pattern, lines: string[], from: number): number | undefined {
  const wanted = pattern instanceof RegExp ? [pattern] : linesOf(pattern || '\n');
  const isAt = (each: Pattern, line: string | undefined): boolean =>
    line !== undefined && (each instanceof RegExp ? contains(line, each) : line === each);

  for (let start = from; start < lines.length; start++) {
    if (wanted.every((each, offset) => isAt(each, lines[start + offset]))) return start + wanted.length;
  }

  return undefined;
}
