/** What a piece of text means. Each front end chooses its colour. */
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
  /** Set on a program's carriage return: what follows takes the place of the unfinished line before it. */
  erasesLine?: boolean;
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

/** A short message that stands out. */
export interface NoteEvent {
  kind: 'note';
  look: 'note' | 'info' | 'warning' | 'error' | 'alert' | 'intro' | 'outro';
  /** It may have several lines, and does not end in a line break. */
  spans: Span[];
}

/** A box with a title, then text and a list. Either of those may be empty. */
export interface CalloutEvent {
  kind: 'callout';
  tone: 'info' | 'success' | 'warning' | 'error';
  title: string;
  text: string;
  items: string[];
}

/** Short items, in as many columns as fit. */
export interface GridEvent {
  kind: 'grid';
  items: string[];
}

export interface LinkEvent {
  kind: 'link';
  label: string;
  /** Only a URL for which `isSafeUrl` holds may be made clickable. */
  url: string;
}

/** A stretch of Markdown text. A line feed in it is a line break. */
export interface Inline {
  text: string;
  bold?: boolean;
  italic?: boolean;
  struck?: boolean;
  code?: boolean;
  /** Only a URL for which `isSafeUrl` holds may be made clickable. */
  url?: string;
}

export type Block =
  | { type: 'heading'; level: number; content: Inline[] }
  | { type: 'paragraph'; content: Inline[] }
  | { type: 'code'; text: string }
  | { type: 'quote'; blocks: Block[] }
  /** `start` is the first number of a numbered list, and null for bullets. */
  | { type: 'list'; start: number | null; items: Block[][] }
  | { type: 'table'; headers: string[]; rows: string[][] }
  | { type: 'rule' };

/** Markdown, parsed. HTML in it has become plain text, and an image a link. */
export interface MarkdownEvent {
  kind: 'markdown';
  blocks: Block[];
}

/** A file for the user to keep. */
export interface DownloadEvent {
  kind: 'download';
  name: string;
  size: number;
  /** Set in a recorded run, whose files the server offers. */
  id?: string;
  /** Where it is on this machine, if the run was attended in a terminal. */
  path?: string;
}

/** Sets the title of the window or the tab. */
export interface TitleEvent {
  kind: 'title';
  text: string;
}

/** Clears the screen. A record keeps what came before. */
export interface ClearEvent {
  kind: 'clear';
}

/** Draws the attention of a user who is looking elsewhere. */
export interface NotifyEvent {
  kind: 'notify';
  title: string;
  body: string;
}

/** A snapshot of a spinner, a progress bar or a task. It replaces the earlier event with the same `id`. */
export interface ActivityEvent {
  kind: 'activity';
  id: string;
  look: 'spinner' | 'progress' | 'task';
  /** `started` comes once, `active` any number of times, and then one of the others. */
  state: 'started' | 'active' | 'done' | 'failed';
  label: string;
  hint: string;
  /** How many of `total` steps are done. The total may be 0, or null where it is not known. */
  done: number;
  total: number | null;
  /** Milliseconds since the start. */
  elapsed: number;
  /** Steps a second, and milliseconds left. Null until there is a sound estimate. */
  rate: number | null;
  remaining: number | null;
  /** Set with `done` where it only leaves the screen, as a wait that has lost a race or goes on elsewhere. */
  isWithdrawn?: boolean;
  /** A task's latest lines. */
  log: string[];
}

/** The first event of a spinner, bar or task. */
export function startedActivity(id: string, look: ActivityEvent['look']): ActivityEvent {
  const progress = { done: 0, total: null, elapsed: 0, rate: null, remaining: null };

  return { kind: 'activity', id, look, state: 'started', label: '', hint: '', ...progress, log: [] };
}

/** Everything a command can show, as plain data. */
export type OutputEvent =
  | TextEvent
  | TableEvent
  | NoteEvent
  | CalloutEvent
  | GridEvent
  | LinkEvent
  | MarkdownEvent
  | DownloadEvent
  | TitleEvent
  | ClearEvent
  | NotifyEvent
  | ActivityEvent;

/** The stream that an event belongs on. */
export function streamOf(event: OutputEvent): StreamName {
  switch (event.kind) {
    case 'text':
      return event.stream;
    case 'note':
      return event.look === 'warning' || event.look === 'error' || event.look === 'alert' ? 'stderr' : 'stdout';
    case 'callout':
      return event.tone === 'warning' || event.tone === 'error' ? 'stderr' : 'stdout';
    case 'table':
    case 'grid':
    case 'link':
    case 'markdown':
    case 'download':
      return 'stdout';
    case 'title':
    case 'clear':
    case 'notify':
    case 'activity':
      return 'stderr';
  }
}

/** Whether a URL is safe to make clickable: `http`, `https` or `mailto`, and never a script. */
export function isSafeUrl(url: string): boolean {
  return /^(https?:\/\/|mailto:)[!-~]+$/i.test(url);
}

export function textEvent(stream: StreamName, text: string, tone?: Tone): TextEvent {
  return { kind: 'text', stream, spans: [tone ? { text, tone } : { text }] };
}
