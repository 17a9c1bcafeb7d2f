import { type ComponentChildren, h, type JSX } from 'preact';
import { printable } from '../../base/escapes.ts';
import type { Block, Inline } from '../../output/events.ts';
import { Scroller } from '../components/scroller.tsx';
import { words } from '../words.ts';
import { ExternalLink } from './items.tsx';
import { OutputTable } from './output-table.tsx';

const MAX_HEADING_LEVEL = 6;

/** Parsed Markdown, as elements. Its headings start at `headingLevel` and skip no level, whatever their own. */
export function Markdown({ blocks, headingLevel }: { blocks: Block[]; headingLevel: number }): JSX.Element | null {
  if (blocks.length === 0) return null;

  // The levels, as written, of the headings that the current block stands under.
  let outline: number[] = [];

  function draw(block: Block, key: number): ComponentChildren {
    switch (block.type) {
      case 'heading': {
        if (block.content.every(({ text }) => text.trim() === '')) return null;

        outline = [...outline.filter((level) => level < block.level), block.level];
        const tag = `h${Math.min(headingLevel + outline.length - 1, MAX_HEADING_LEVEL)}`;

        return h(tag, { key, 'data-level': block.level }, block.content.map(drawInline));
      }
      case 'paragraph':
        return <p key={key}>{block.content.map(drawInline)}</p>;
      case 'code':
        return (
          <Scroller key={key} class="log" label={words.output.code}>
            <pre>{printable(block.text)}</pre>
          </Scroller>
        );
      case 'quote':
        return <blockquote key={key}>{block.blocks.map(draw)}</blockquote>;
      case 'list': {
        const items = block.items.map((item, index) => <li key={index}>{item.map(draw)}</li>);

        return block.start === null ? (
          <ul key={key}>{items}</ul>
        ) : (
          <ol key={key} start={block.start}>
            {items}
          </ol>
        );
      }
      case 'table':
        return <OutputTable key={key} table={block} />;
      case 'rule':
        return <hr key={key} />;
    }
  }

  return <div class="markdown">{blocks.map(draw)}</div>;
}

function drawInline({ text, bold, italic, struck, code, url }: Inline): ComponentChildren {
  let content: ComponentChildren = printable(text);

  if (code) content = <code>{content}</code>;
  if (struck) content = <s>{content}</s>;
  if (italic) content = <em>{content}</em>;
  if (bold) content = <strong>{content}</strong>;

  return url && text.trim() ? <ExternalLink url={url}>{content}</ExternalLink> : content;
}
