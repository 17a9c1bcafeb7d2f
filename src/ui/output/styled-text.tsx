import type { CSSProperties, JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import type { Color, Span } from '../../output/events.ts';
import { readableShades, textColorOn } from './colors.ts';

export function StyledText({ spans }: { spans: readonly Span[] }): JSX.Element {
  return (
    <>
      {spans.map((span, index) => {
        const style = colorsOf(span);

        return (
          <span key={index} class={classOf(span, style)} style={style}>
            {printable(span.text)}
          </span>
        );
      })}
    </>
  );
}

function classOf({ tone, options = [] }: Span, style: CSSProperties | undefined): string | undefined {
  const names = options.map((option) => `text-${option}`);
  if (tone) names.push(`tone-${tone}`);
  if (style && '--on-light' in style) names.push('text-shaded');

  return names.join(' ') || undefined;
}

function colorsOf(span: Span): CSSProperties | undefined {
  const isReversed = span.options?.includes('reverse');
  const [fg, bg] = isReversed ? [span.bg, span.fg] : [span.fg, span.bg];
  const backgroundColor = cssColor(bg) ?? (isReversed ? 'var(--text)' : undefined);

  if (bg?.startsWith('#')) return { color: fg?.startsWith('#') ? fg : textColorOn(bg), backgroundColor };

  // Named colours are tuned for text on the page, so only the page's own colour is readable on top of one.
  if (backgroundColor) return { color: 'var(--sunken)', backgroundColor };

  return fg?.startsWith('#') ? readableShades(fg) : fg && { color: cssColor(fg) };
}

/** A terminal's bright colours take their base colour's shade, which is readable in the current theme. */
function cssColor(color: Color | undefined): string | undefined {
  if (!color || color === 'default') return undefined;

  return color.startsWith('#') ? color : `var(--terminal-${color.replace('bright-', '')})`;
}
