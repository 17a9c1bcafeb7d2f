import type { Block, Inline, TextOption } from '../../output/events.ts';
import { drawTable } from '../../output/table.ts';
import { flow, splitLines } from '../display/flow.ts';
import { ACCENT, BOLD, DIM, hang, type Line, type Piece } from '../display/lines.ts';
import { addressAfter, LINK, narrowed, type Page } from './page.ts';

const CODE = { fg: 'yellow' } as const;

/** Blocks with an empty line between them. */
export function drawBlocks(blocks: Block[], page: Page): Line[] {
  return blocks.flatMap((block, position) => [...(position > 0 ? [[]] : []), ...drawBlock(block, page)]);
}

function drawBlock(block: Block, page: Page): Line[] {
  switch (block.type) {
    case 'heading':
      return drawHeading(block.level, block.content, page);
    case 'paragraph':
      return flow(piecesOf(block.content, page), page.width);
    case 'code':
      return hang({ text: '  ' }, flow([{ text: block.text, ...CODE }], narrowed(page, 2).width));
    case 'quote':
      return drawBlocks(block.blocks, narrowed(page, 2)).map((line) => [
        { text: `${page.symbols.rail} `, ...DIM },
        ...line,
      ]);
    case 'list':
      return drawList(block.items, block.start, page);
    case 'table':
      return splitLines(drawTable({ ...block, kind: 'table' }, { width: page.width, ascii: !page.unicode })).slice(
        0,
        -1,
      );
    case 'rule':
      return [[{ text: page.symbols.rule.repeat(page.width), ...DIM }]];
  }
}

/** The marks stay, as nothing else tells the levels apart without colour. */
function drawHeading(level: number, content: Inline[], page: Page): Line[] {
  const mark = `${'#'.repeat(level)} `;
  const pieces = piecesOf(content, page).map((piece) => ({ ...(level < 3 && ACCENT), ...piece, ...BOLD }));

  return hang({ text: mark, ...DIM }, flow(pieces, narrowed(page, mark.length).width));
}

function drawList(items: Block[][], start: number | null, page: Page): Line[] {
  const markOf = (position: number): string => (start === null ? `${page.symbols.bullet} ` : `${start + position}. `);
  const indent = markOf(items.length - 1).length;

  return items.flatMap((blocks, position) => {
    const lines = blocks.flatMap((block) => drawBlock(block, narrowed(page, indent)));

    return hang({ text: markOf(position).padStart(indent), ...ACCENT }, lines.length > 0 ? lines : [[]]);
  });
}

function piecesOf(content: Inline[], page: Page): Piece[] {
  return content.flatMap((inline, position) => {
    const { text, url } = inline;

    // A link whose label changes its look comes in several stretches, and gets its address once.
    const endsLink = url !== undefined && content[position + 1]?.url !== url;
    return [pieceOf(inline, page), ...(endsLink ? addressAfter(text, url, page) : [])];
  });
}

function pieceOf({ text, bold, italic, struck, code, url }: Inline, { colors }: Page): Piece {
  // Code and what is struck out would read wrongly as ordinary text.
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
