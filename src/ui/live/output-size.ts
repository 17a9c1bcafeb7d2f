import type { OutputEvent, Span } from '../../output/events.ts';

// Weight estimates the work of drawing, in characters. A line or an element costs more than its text.
const LINE_WEIGHT = 40;
const ELEMENT_WEIGHT = 40;

/** How heavy an event is for the page. */
export function weightOf(output: OutputEvent): number {
  switch (output.kind) {
    case 'text':
      return sum(output.spans, spanWeight);
    case 'table':
      return rowWeight(output.headers) + sum(output.rows, rowWeight);
  }
}

/** The end of an event: as much of it as weighs about `budget`. */
export function tailOf(output: OutputEvent, budget: number): OutputEvent {
  switch (output.kind) {
    case 'text':
      return { ...output, spans: lastSpans(output.spans, budget) };
    case 'table':
      return { ...output, rows: lastThatFit(output.rows, rowWeight, budget) };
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
  return sum(cells, (cell) => ELEMENT_WEIGHT + cell.length);
}

function sum<Item>(items: Item[], weigh: (item: Item) => number): number {
  return items.reduce((total, item) => total + weigh(item), 0);
}
