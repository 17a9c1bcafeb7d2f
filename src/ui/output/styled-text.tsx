import type { CSSProperties, JSX } from 'preact';
import { printable } from '../../output/escapes.ts';
import type { Color, Span } from '../../output/events.ts';

/** Text in its tones and colours. */
export function StyledText({ spans }: { spans: readonly Span[] }): JSX.Element {
  return (
    <>
      {spans.map((span, index) => (
        <span key={index} class={classOf(span)} style={colorsOf(span)}>
          {printable(span.text)}
        </span>
      ))}
    </>
  );
}

function classOf({ tone, options = [] }: Span): string | undefined {
  const names = options.map((option) => `text-${option}`);
  if (tone) names.push(`tone-${tone}`);

  return names.join(' ') || undefined;
}

function colorsOf({ fg, bg, options }: Span): CSSProperties | undefined {
  const color = cssColor(fg);
  const background = cssColor(bg);

  if (options?.includes('reverse')) {
    return { color: background ?? 'var(--sunken)', backgroundColor: color ?? 'var(--text)' };
  }

  // Named colours are tuned for text on the page, so only the page's own colour is readable on top of one.
  if (background && !bg?.startsWith('#')) return { color: 'var(--sunken)', backgroundColor: background };

  return color || background ? { color, backgroundColor: background } : undefined;
}

/** A terminal's bright colours take their base colour's shade, which is readable in the current theme. */
function cssColor(color: Color | undefined): string | undefined {
  if (!color || color === 'default') return undefined;

  return color.startsWith('#') ? color : `var(--terminal-${color.replace('bright-', '')})`;
}
