import type { Color, Span, Style, TextOption, Tone } from './events.ts';

/** An application's own styles, by tag name. */
export type Styles = Readonly<Record<string, Style>>;

type Look = Omit<Span, 'text'>;

const TONES: readonly string[] = ['info', 'comment', 'question', 'success', 'warning', 'error'] satisfies Tone[];
const OPTIONS: readonly string[] = [
  'bold',
  'dim',
  'italic',
  'underscore',
  'blink',
  'reverse',
  'conceal',
  'strikethrough',
] satisfies TextOption[];
const COLOR = /^((bright-)?(black|red|green|yellow|blue|magenta|cyan|white)|gray|default|#[\da-f]{3}|#[\da-f]{6})$/i;
const TAG = /(<\/?[a-z][^<>]*>|<\/>)/i;

/** Text with markup, made by the `styled` tag. */
export class Styled {
  readonly #strings: readonly string[];
  readonly #values: readonly unknown[];

  /** @internal */
  constructor(strings: readonly string[], values: readonly unknown[]) {
    this.#strings = strings;
    this.#values = values;
  }

  /**
   * The text with its looks resolved. A tag that names no style stays as text.
   * @internal
   */
  toSpans(styles: Styles = {}, base: Look = {}): Span[] {
    const spans: Span[] = [];
    const open: { tag: string; look: Look }[] = [];
    const current = (): Look => open.at(-1)?.look ?? base;

    const addMarkup = (piece: string): void => {
      const tag = TAG.test(piece) ? piece.slice(1, -1) : '';
      const look = lookOf(tag, styles);

      if (look) open.push({ tag, look: combine(current(), look) });
      else if (open.length > 0 && (tag === '/' || tag === `/${open.at(-1)?.tag}`)) open.pop();
      else if (piece) spans.push({ ...current(), text: piece });
    };

    for (const [index, markup] of this.#strings.entries()) {
      for (const piece of markup.split(TAG)) addMarkup(piece);
      if (index < this.#values.length) spans.push(...spansOf(this.#values[index], styles, current()));
    }

    return spans;
  }

  /** The text without its markup. */
  toString(): string {
    return this.toSpans()
      .map((span) => span.text)
      .join('');
  }
}

/**
 * Marks text up with named styles (`<info>…</info>`) or inline ones (`<fg=red;options=bold>…</>`).
 * Interpolated values are always text, unless they are themselves `styled`.
 */
export function styled(strings: TemplateStringsArray, ...values: unknown[]): Styled {
  return new Styled(strings, values);
}

/** Any value as spans. Only `styled` text is read as markup. */
export function spansOf(value: unknown, styles: Styles, look: Look): Span[] {
  return value instanceof Styled ? value.toSpans(styles, look) : [{ ...look, text: String(value) }];
}

export function styleProblem({ fg, bg, options = [] }: Style): string | undefined {
  const color = [fg, bg].find((name) => name !== undefined && !COLOR.test(name));
  if (color !== undefined) return `"${color}" is not a colour. Use a name such as red or bright-red, or #rrggbb.`;

  const option = options.find((name) => !OPTIONS.includes(name));
  return option === undefined ? undefined : `"${option}" is not a text option. Use ${OPTIONS.join(', ')}.`;
}

function lookOf(tag: string, styles: Styles): Look | undefined {
  if (Object.hasOwn(styles, tag)) return styles[tag];
  if (TONES.includes(tag)) return { tone: tag as Tone };

  const style: Style = {};
  for (const setting of tag.toLowerCase().split(';')) {
    const [key, value = ''] = setting.split('=').map((part) => part.trim());

    if (key === 'fg' || key === 'bg') style[key] = value as Color;
    else if (key === 'options') style.options = value.split(',').map((option) => option.trim() as TextOption);
    else return undefined;
  }

  return styleProblem(style) ? undefined : style;
}

function combine(outer: Look, inner: Look): Look {
  const look = { ...outer, ...inner };

  // An explicit colour wins over a tone, so drop the outer colour to let an inner tone show.
  if (inner.tone) delete look.fg;
  if (outer.options && inner.options) look.options = [...new Set([...outer.options, ...inner.options])];

  return look;
}
