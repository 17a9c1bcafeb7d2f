import { singleLine } from '../../base/escapes.ts';

/** What a typed line leads to: a value to submit, or something to say before the next line is read. */
export type Reply = { raw: unknown } | { lines: string[] } | { problem: string };

/** How one kind of prompt is asked in line mode. */
export interface LinePrompt {
  /** The lines between the label and the answer. */
  guidance: string[];
  secret?: boolean;
  read(line: string): Reply | Promise<Reply>;
  /** Whether a multi-line answer has been started. The end of input then completes it. */
  isUnderWay?(): boolean;
}

/** Typed for "no value", since an empty line takes the default. */
export const NONE = '-';

/** Typed to go to the previous field or prompt. */
export const BACK = '<';

/** Typed to start the run over. */
export const RESET = '<<';

/** Typed to end a multi-line answer. */
export const END_OF_TEXT = '.';

export function note(name: string, text: string | undefined): string[] {
  return text ? [`${name}: ${singleLine(text)}`] : [];
}
