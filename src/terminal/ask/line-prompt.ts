import { singleLine } from '../../output/escapes.ts';

/** What a typed line leads to: a value to submit, or something to say before the next line is read. */
export type Reply = { raw: unknown } | { lines: string[] } | { problem: string };

/** How one kind of prompt is asked in line mode. */
export interface LinePrompt {
  /** The lines between the label and the answer. */
  guidance: string[];
  secret?: boolean;
  read(line: string): Reply | Promise<Reply>;
  /** Whether it holds the first lines of a text, which the end of input would complete. */
  isUnderWay?(): boolean;
}

/** The line that stands for no value, where an empty one would take the default. */
export const NONE = '-';

/** The line that returns to a form's field before. */
export const BACK = '<';

/** The line that starts a run over. */
export const RESET = '<<';

/** The line that ends a text of several. */
export const END_OF_TEXT = '.';

/** A line of guidance, unless there is nothing to say. */
export function note(name: string, text: string | undefined): string[] {
  return text ? [`${name}: ${singleLine(text)}`] : [];
}

/** The parts of a comma-separated list. */
export function wordsOf(line: string): string[] {
  return line
    .split(',')
    .map((word) => word.trim())
    .filter((word) => word !== '');
}
