import type { Block, Inline, OutputEvent, Span } from '../../output/events.ts';
import { boolean, integer, list, nullable, number, object, oneOf, optional, ref, text, union } from './schema.ts';

const table = { headers: list(text), rows: list(list(text)) };
const spans = list(ref('Span'));
const content = list(ref('Inline'));
const blocks = list(ref('Block'));

export const OUTPUT_SCHEMAS = {
  Span: object<Span>({
    text,
    tone: optional(oneOf('info', 'comment', 'question', 'success', 'warning', 'error')),
    fg: optional(text),
    bg: optional(text),
    options: optional(list(text)),
  }),
  Inline: object<Inline>({
    text,
    bold: optional(boolean),
    italic: optional(boolean),
    struck: optional(boolean),
    code: optional(boolean),
    url: optional(text),
  }),
  Block: union<Block, 'type'>(
    'type',
    {},
    {
      heading: { level: integer, content },
      paragraph: { content },
      code: { text },
      quote: { blocks },
      list: { start: nullable(integer), items: list(blocks) },
      table,
      rule: {},
    },
  ),
  Output: union<OutputEvent, 'kind'>(
    'kind',
    {},
    {
      text: { stream: oneOf('stdout', 'stderr'), spans },
      table,
      note: { look: oneOf('note', 'info', 'warning', 'error', 'alert', 'intro', 'outro'), spans },
      callout: { tone: oneOf('info', 'success', 'warning', 'error'), title: text, text, items: list(text) },
      grid: { items: list(text) },
      link: { label: text, url: text },
      markdown: { blocks },
      download: { name: text, size: integer, id: optional(text), path: optional(text) },
      title: { text },
      clear: {},
      notify: { title: text, body: text },
      activity: {
        id: text,
        look: oneOf('spinner', 'progress', 'task'),
        state: oneOf('started', 'active', 'done', 'failed'),
        label: text,
        hint: text,
        done: number,
        total: nullable(number),
        elapsed: number,
        rate: nullable(number),
        remaining: nullable(number),
        log: list(text),
      },
    },
  ),
};
