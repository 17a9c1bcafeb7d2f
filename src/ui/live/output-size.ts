import type { Block, OutputEvent, Span } from '../../output/events.ts';

// Weight estimates the work of drawing, in characters. A line or an element costs more than its text.
const LINE_WEIGHT = 40;
const ELEMENT_WEIGHT = 40;

/** The estimated cost of drawing an event. */
export function weightOf(output: OutputEvent): number {
  switch (output.kind) {
    case 'text':
    case 'note':
      return sum(output.spans, spanWeight);
    case 'table':
      return rowWeight(output.headers) + sum(output.rows, rowWeight);
    case 'grid':
      return rowWeight(output.items);
    case 'callout':
      return rowWeight([output.title, output.text]) + rowWeight(output.items);
    case 'markdown':
      return sum(output.blocks, blockWeight);
    case 'activity':
      return rowWeight([output.label, output.hint]) + rowWeight(output.log);
    case 'link':
    case 'download':
    case 'notify':
    case 'title':
    case 'clear':
      return ELEMENT_WEIGHT + JSON.stringify(output).length;
  }
}

/** The end of an event: as much of it as weighs about `budget`. */
export function tailOf(output: OutputEvent, budget: number): OutputEvent {
  switch (output.kind) {
    case 'text':
    case 'note':
      return { ...output, spans: lastSpans(output.spans, budget) };
    case 'table':
      return { ...output, rows: lastThatFit(output.rows, rowWeight, budget) };
    case 'grid':
    case 'callout':
      return { ...output, items: lastThatFit(output.items, cellWeight, budget) };
    case 'markdown':
      return { ...output, blocks: lastBlocks(output.blocks, budget) };
    default:
      return output;
  }
}

function lastSpans(spans: Span[], budget: number): Span[] {
  const kept = lastThatFit(spans, spanWeight, budget);
  const cut = spans.at(-kept.length - 1);
  if (!cut) return kept;

  const room = budget - sum(kept, spanWeight);
  const lines = lastThatFit(cut.text.split(/(?<=\n)/), (line) => line.length + LINE_WEIGHT, room);
  const text = lines.length > 0 ? lines.join('') : cut.text.slice(Math.max(0, cut.text.length - room));

  return [{ ...cut, text }, ...kept];
}

function lastBlocks(blocks: Block[], budget: number): Block[] {
  const kept = lastThatFit(blocks, blockWeight, budget);
  const last = blocks.at(-1);
  if (kept.length > 0 || !last) return kept;

  // One block may be all there is, such as a long listing.
  if (last.type === 'code') return [{ ...last, text: last.text.slice(-budget) }];
  if (last.type === 'table') return [{ ...last, rows: lastThatFit(last.rows, rowWeight, budget) }];

  return [];
}

function lastThatFit<Item>(items: Item[], weigh: (item: Item) => number, budget: number): Item[] {
  let room = budget;
  const lastLeftOut = items.findLastIndex((item) => {
    room -= weigh(item);
    return room < 0;
  });

  return items.slice(lastLeftOut + 1);
}

function spanWeight({ text }: Span): number {
  return ELEMENT_WEIGHT + text.length + LINE_WEIGHT * (text.split('\n').length - 1);
}

function rowWeight(cells: string[]): number {
  return sum(cells, cellWeight);
}

function cellWeight(cell: string): number {
  return ELEMENT_WEIGHT + cell.length;
}

/** The length of a block's JSON, keys included, is a rough measure of its elements. */
function blockWeight(block: Block): number {
  return block.type === 'table' ? sum(block.rows, rowWeight) : JSON.stringify(block).length;
}

function sum<Item>(items: Item[], weigh: (item: Item) => number): number {
  return items.reduce((total, item) => total + weigh(item), 0);
}
