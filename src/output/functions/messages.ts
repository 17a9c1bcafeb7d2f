import { CuecardError } from '../../base/errors.ts';
import { listOf, quote } from '../../base/wording.ts';
import { withinStep } from '../awaited.ts';
import { currentChannel, emit } from '../channel.ts';
import { type CalloutEvent, type NoteEvent, textEvent } from '../events.ts';
import { type Styled, spansOf } from '../styled.ts';
import { type Cell, type Row, tableEvent } from '../table-event.ts';

type Text = string | number | Styled;

export interface CalloutOptions {
  title: string;
  text?: string;
  items?: readonly string[];
  /** `info` by default. */
  tone?: CalloutEvent['tone'];
}

const CALLOUT_TONES = ['info', 'success', 'warning', 'error'];

function say(look: NoteEvent['look'], text: Text, level?: 'quiet'): void {
  const spans = spansOf(text, currentChannel()?.styles ?? {}, {});
  const last = spans.at(-1);
  if (last) last.text = last.text.replace(/\n$/, '');

  emit({ kind: 'note', look, spans }, level);
}

/** Shows a remark. */
export function note(text: Text): void {
  say('note', text);
}

/** Shows a piece of information. */
export function info(text: Text): void {
  say('info', text);
}

/** Shows a warning, on stderr. */
export function warning(text: Text): void {
  say('warning', text);
}

/** Shows an error, on stderr, even under `--quiet`. It does not end the command. */
export function error(text: Text): void {
  say('error', text, 'quiet');
}

/** Shows what must not be missed, on stderr, even under `--quiet`. */
export function alert(text: Text): void {
  say('alert', text, 'quiet');
}

/** Shows the opening line of a command. */
export function intro(text: Text): void {
  say('intro', text);
}

/** Shows the closing line of a command. */
export function outro(text: Text): void {
  say('outro', text);
}

/** Shows a box with a title, then text and a list. */
export function callout(options: string | CalloutOptions): void {
  const {
    title = '',
    text = '',
    items = [],
    tone = 'info',
  } = typeof options === 'object' ? options : { title: options };
  if (!CALLOUT_TONES.includes(tone))
    throw new CuecardError(
      'output_invalid',
      `${quote(tone)} is not a callout's tone. Use ${listOf(CALLOUT_TONES, 'or')}.`,
    );

  emit(
    { kind: 'callout', tone, title: String(title), text: String(text), items: items.map(String) },
    tone === 'error' ? 'quiet' : undefined,
  );
}

/**
 * Shows a table. A row is a list of cells, or an object that has the headers as keys.
 * @example
 * ```ts
 * import { table } from 'cuecard';
 * table(['Name', 'Role'], [['Ada', 'admin'], { name: 'Grace', role: 'finance' }]);
 * ```
 */
export function table(headers: readonly Cell[], rows: Iterable<Row>): void {
  if (!Array.isArray(headers) || !rows)
    throw new CuecardError('output_invalid', "table() takes headers and rows, as in table(['Name'], [['Ada']]).");

  emit(tableEvent(headers, rows));
}

/** Shows short items in as many columns as fit. */
export function grid(items: Iterable<string | number>): void {
  emit({ kind: 'grid', items: Array.from(items, String) });
}

/** Shows a link. Only an `http`, `https` or `mailto` address can be followed. */
export function link(url: string | URL, label: string = String(url)): void {
  const address = /^[!-~]*$/.test(String(url)) ? String(url) : (URL.parse(String(url))?.href ?? String(url));

  emit({ kind: 'link', url: address, label: String(label) });
}

/** Sets the title of the terminal's window or the browser's tab. */
export function title(text: string): void {
  emit({ kind: 'title', text: String(text) });
}

/** Clears the screen. The record keeps what came before. */
export function clear(): void {
  emit({ kind: 'clear' });
}

/** Shows a message, and draws the attention of a user who is looking elsewhere. */
export function notify(heading: string, body = ''): void {
  emit({ kind: 'notify', title: String(heading), body: String(body) });
}

/** Shows text piece by piece as it comes, ends its line, and resolves to all of it. */
export function stream(pieces: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>): Promise<string> {
  return withinStep(showPieces(pieces));
}

async function showPieces(pieces: Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>): Promise<string> {
  const decoder = new TextDecoder();
  let whole = '';
  const show = (text: string): void => {
    whole += text;
    if (text) emit(textEvent('stdout', text));
  };

  try {
    for await (const piece of typeof pieces === 'string' ? [pieces] : pieces) {
      currentChannel()?.assertRunning?.();
      show(piece instanceof Uint8Array ? decoder.decode(piece, { stream: true }) : String(piece));
    }
    show(decoder.decode());
    return whole;
  } finally {
    if (whole && !whole.endsWith('\n')) emit(textEvent('stdout', '\n'));
  }
}
