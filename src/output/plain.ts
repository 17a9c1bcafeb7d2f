import { singleLine, stripEscapes } from '../base/escapes.ts';
import { endNotesOf, formatSize } from './amounts.ts';
import type { ActivityEvent, Block, Inline, NoteEvent, OutputEvent, Span } from './events.ts';
import { drawTable } from './table.ts';

const NOTE_MARKS: Partial<Record<NoteEvent['look'], string>> = {
  warning: 'Warning: ',
  error: 'Error: ',
  alert: 'Alert: ',
};

export function textOf(spans: readonly Span[]): string {
  let text = '';
  for (const span of spans) text += span.text;

  return text;
}

/** An event as it appears in a log, a record or a captured result. */
export function plainText(event: OutputEvent): string {
  return stripEscapes(withEscapes(event));
}

function withEscapes(event: OutputEvent): string {
  switch (event.kind) {
    case 'text':
      return textOf(event.spans);
    case 'table':
      return textOf(drawTable(event, { ascii: true }));
    case 'note':
      return `${NOTE_MARKS[event.look] ?? ''}${textOf(event.spans)}\n`;
    case 'callout':
      return lines([
        event.title,
        event.text && indent(event.text, '  '),
        ...event.items.map((item) => indent(item, '  - ')),
      ]);
    case 'grid':
      return lines(event.items.map(singleLine));
    case 'link':
      return `${inlineText([{ text: event.label, url: event.url }])}\n`;
    case 'markdown':
      return lines([blocksText(event.blocks, '\n\n')]);
    case 'download':
      return `Download: ${singleLine(event.path ?? event.name)} (${formatSize(event.size)})\n`;
    case 'notify':
      return `${[event.title, event.body].filter(Boolean).join(': ')}\n`;
    case 'activity':
      return activityText(event);
    case 'title':
    case 'clear':
      return '';
  }
}

/** Only the start and the end get a line, so that a log does not fill up with progress. */
function activityText(event: ActivityEvent): string {
  const label = singleLine(event.label).replace(/(\.{3}|…)$/, '');
  const steps = event.look === 'progress' ? ` (${endNotesOf(event).join(', ')})` : '';

  if (event.state === 'active' || event.isWithdrawn) return '';
  if (event.state === 'started') return `${label}...\n`;

  return lines([
    ...(event.state === 'failed' ? event.log.map((line) => `  ${line}`) : []),
    `${label}: ${event.state}${steps}`,
  ]);
}

function blocksText(blocks: Block[], between: string): string {
  return blocks.map(blockText).join(between);
}

function blockText(block: Block): string {
  switch (block.type) {
    case 'heading':
    case 'paragraph':
      return inlineText(block.content);
    case 'code':
      return indent(block.text, '    ');
    case 'quote':
      return blocksText(block.blocks, '\n\n').replace(/^/gm, '> ');
    case 'list':
      return block.items
        .map((item, index) => indent(blocksText(item, '\n'), block.start === null ? '- ' : `${block.start + index}. `))
        .join('\n');
    case 'table':
      return textOf(drawTable({ kind: 'table', headers: block.headers, rows: block.rows }, { ascii: true })).trimEnd();
    case 'rule':
      return '---';
  }
}

/** A link's URL is appended once, after its last piece of text, unless the text is the URL. */
function inlineText(content: Inline[]): string {
  return content
    .map(({ text, url }, index) => (url && url !== text && content[index + 1]?.url !== url ? `${text} (${url})` : text))
    .join('');
}

/** A hanging indent: `mark` before the first line, and spaces before the others. */
function indent(text: string, mark: string): string {
  return mark + text.replace(/\n(?=.)/g, `\n${' '.repeat(mark.length)}`);
}

function lines(texts: string[]): string {
  return texts.map((text) => (text ? `${text}\n` : '')).join('');
}
