/** What a piece of text means. Each front end picks the look. */
export type Tone = 'info' | 'comment' | 'question' | 'success' | 'warning' | 'error';

type BaseColor = 'black' | 'red' | 'green' | 'yellow' | 'blue' | 'magenta' | 'cyan' | 'white';

/** A terminal colour by name, or `#rgb` or `#rrggbb`. */
export type Color = BaseColor | `bright-${BaseColor}` | 'gray' | 'default' | `#${string}`;

export type TextOption = 'bold' | 'dim' | 'italic' | 'underscore' | 'blink' | 'reverse' | 'conceal' | 'strikethrough';

/** An explicit look for text. */
export interface Style {
  fg?: Color;
  bg?: Color;
  options?: readonly TextOption[];
}

/** A stretch of text with one look. An explicit colour wins over the tone's. */
export interface Span extends Style {
  text: string;
  tone?: Tone;
}

/** Results belong on `stdout`; warnings, errors and progress on `stderr`. */
export type StreamName = 'stdout' | 'stderr';

/** Text as it was written. It may hold part of a line, or many lines. */
export interface TextEvent {
  kind: 'text';
  stream: StreamName;
  spans: Span[];
}

export interface TableEvent {
  kind: 'table';
  /** Empty for a table without a header row. */
  headers: string[];
  rows: string[][];
}

/** Everything a command can show, as plain data. */
export type OutputEvent = TextEvent | TableEvent;

/** The stream that an event belongs on. */
export function streamOf(event: OutputEvent): StreamName {
  return event.kind === 'text' ? event.stream : 'stdout';
}

/** An event for text in a single tone. */
export function textEvent(stream: StreamName, text: string, tone?: Tone): TextEvent {
  return { kind: 'text', stream, spans: [tone ? { text, tone } : { text }] };
}
