import { stripEscapes } from './escapes.ts';
import type { OutputEvent, Span } from './events.ts';
import { drawTable } from './table.ts';

/** The text of some spans, without their look. */
export function textOf(spans: readonly Span[]): string {
  let text = '';
  for (const span of spans) text += span.text;

  return text;
}

/** An event as it appears in a log, a record or a captured result. */
export function plainText(event: OutputEvent): string {
  switch (event.kind) {
    case 'text':
      return stripEscapes(textOf(event.spans));
    case 'table':
      return textOf(drawTable(event, { ascii: true }));
  }
}
