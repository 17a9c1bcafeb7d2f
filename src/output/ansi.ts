import Anser from 'anser';
import { EscapeStripper } from '../base/escapes.ts';
import type { Color, Span, TextOption } from './events.ts';

/** A no-op code to prefix each chunk with: Anser applies the current style only to text that follows a code. */
const NO_CHANGE = '\x1b[10m';
const OPTIONS: Partial<Record<Anser.DecorationName, TextOption>> = { underline: 'underscore', hidden: 'conceal' };

/** Parses a program's output, chunk by chunk. Colour codes become span styles, and other escapes are dropped. */
export class AnsiReader {
  readonly #escapes = new EscapeStripper();
  #parser: Anser | undefined;

  read(piece: string): Span[] {
    const text = this.#escapes.strip(piece, true);
    if (text.includes('\x1b')) this.#parser ??= new Anser();
    if (!this.#parser) return text ? [{ text }] : [];

    // Anser does not know codes with colons, such as `4:3m`, and would show them as text.
    const known = text.replace(/\[[\d;]*:[\d;:]*m/g, (code, at: number) => (text[at - 1] === '\x1b' ? '[10m' : code));
    return this.#parser
      .process(NO_CHANGE + known, { json: true, use_classes: true, remove_empty: true }, true)
      .map(spanOf);
  }
}

function spanOf({ content, fg, bg, fg_truecolor, bg_truecolor, decorations }: Anser.AnserJsonEntry): Span {
  return {
    text: content,
    ...(fg && { fg: colorOf(fg, fg_truecolor) }),
    ...(bg && { bg: colorOf(bg, bg_truecolor) }),
    ...(decorations.length > 0 && { options: decorations.map((each) => OPTIONS[each] ?? (each as TextOption)) }),
  };
}

/** The sixteen basic colours keep their names, so that each front end can pick a shade that is readable. */
function colorOf(className: string, trueColor: string | null): Color {
  const name = className.replace('ansi-', '');
  const index = /^palette-(\d+)$/.exec(name)?.[1];
  const rgb = index ? Anser.ansiToJson(`\x1b[38;5;${index}m `).at(-1)?.fg : trueColor;
  if (!rgb) return name === 'bright-black' ? 'gray' : (name as Color);

  return `#${Buffer.from(rgb.split(',').map(Number)).toString('hex')}`;
}
