import type { Block, Inline, TextOption } from '../../output/events.ts';
import { drawTable } from '../../output/table.ts';
import { ACCENT, BOLD, DIM, hang, type Line, type Piece } from '../display/lines.ts';
import { splitLines, wrapSpans } from '../display/wrap-spans.ts';
import { addressAfter, type Layout, LINK, narrowed } from './layout.ts';

const CODE = { fg: 'yellow' } as const;

/** Blocks with an empty line between them. */
export function drawBlocks(blocks: Block[], layout: Layout): Line[] {
  return blocks.flatMap((block, position) => [...(position > 0 ? [[]] : []), ...drawBlock(block, layout)]);
}

function drawBlock(block: Block, layout: Layout): Line[] {
  switch (block.type) {
    case 'heading':
      return drawHeading(block.level, block.content, layout);
    case 'paragraph':
      return wrapSpans(piecesOf(block.content, layout), layout.width);
    case 'code':
      return hang({ text: '  ' }, wrapSpans([{ text: block.text, ...CODE }], narrowed(layout, 2).width));
    case 'quote':
      return drawBlocks(block.blocks, narrowed(layout, 2)).map((line) => [
        { text: `${layout.symbols.rail} `, ...DIM },
        ...line,
      ]);
    case 'list':
      return drawList(block.items, block.start, layout);
    case 'table':
      return splitLines(drawTable({ ...block, kind: 'table' }, { width: layout.width, ascii: !layout.unicode })).slice(
        0,
        -1,
      );
    case 'rule':
      return [[{ text: layout.symbols.rule.repeat(layout.width), ...DIM }]];
  }
}

/** Keeps the `#` marks, as without colour nothing else shows the level. */
function drawHeading(level: number, content: Inline[], layout: Layout): Line[] {
  const mark = `${'#'.repeat(level)} `;
  const pieces = piecesOf(content, layout).map((piece) => ({ ...(level < 3 && ACCENT), ...piece, ...BOLD }));

  return hang({ text: mark, ...DIM }, wrapSpans(pieces, narrowed(layout, mark.length).width));
}

function drawList(items: Block[][], start: number | null, layout: Layout): Line[] {
  const markOf = (position: number): string => (start === null ? `${layout.symbols.bullet} ` : `${start + position}. `);
  const indent = markOf(items.length - 1).length;

  return items.flatMap((blocks, position) => {
    const lines = blocks.flatMap((block) => drawBlock(block, narrowed(layout, indent)));

    return hang({ text: markOf(position).padStart(indent), ...ACCENT }, lines.length > 0 ? lines : [[]]);
  });
}

function piecesOf(content: Inline[], layout: Layout): Piece[] {
  return content.flatMap((inline, position) => {
    const { text, url } = inline;

    // A link with mixed styles has several pieces. Show its URL only after the last.
    const endsLink = url !== undefined && content[position + 1]?.url !== url;
    return [pieceOf(inline, layout), ...(endsLink ? addressAfter(text, url, layout) : [])];
  });
}

function pieceOf({ text, bold, italic, struck, code, url }: Inline, { colors }: Layout): Piece {
  // Without colour, keep the markers of code and strikethrough, which change the meaning.
  const fence = colors ? '' : `${struck ? '~~' : ''}${code ? '`' : ''}`;
  const options: (TextOption | false | undefined)[] = [bold && 'bold', italic && 'italic', struck && 'strikethrough'];
  const look = url === undefined ? {} : LINK;

  return {
    ...look,
    ...(code && CODE),
    text: fence + text + [...fence].reverse().join(''),
    options: [...(look.options ?? []), ...options.filter((option) => typeof option === 'string')],
    url,
  };
}
