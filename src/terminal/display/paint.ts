import type { Color, Span, TextOption, Tone } from '../../output/events.ts';
import type { ColorDepth } from './capabilities.ts';
import { colorCode } from './colors.ts';

const RESET = '\x1b[0m';

const TONES: Record<Tone, Color> = {
  info: 'green',
  comment: 'yellow',
  question: 'cyan',
  success: 'green',
  warning: 'yellow',
  error: 'red',
};

const OPTIONS: Record<TextOption, number> = {
  bold: 1,
  dim: 2,
  italic: 3,
  underscore: 4,
  blink: 5,
  reverse: 7,
  conceal: 8,
  strikethrough: 9,
};

/** Adds a span's colour codes. It always resets afterwards, even codes that the text itself contains. */
export function paint(span: Span, depth: ColorDepth): string {
  if (depth === 'none') return span.text;

  const codes = codesOf(span, depth);
  if (!codes) return span.text.includes('\x1b') ? span.text + RESET : span.text;

  // Line by line, or a background would fill the rest of the row when the screen scrolls.
  return span.text.replace(/[^\r\n]+/g, (line) => `\x1b[${codes}m${line}${RESET}`);
}

function codesOf({ tone, fg, bg, options = [] }: Span, depth: ColorDepth): string {
  const foreground = fg ?? (tone && TONES[tone]);
  const codes = [
    ...options.map((option) => OPTIONS[option]),
    foreground && colorCode(foreground, 'fg', depth),
    bg && colorCode(bg, 'bg', depth),
  ];

  return codes.filter(Boolean).join(';');
}
