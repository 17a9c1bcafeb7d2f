// Measures text in terminal cells. Plain text takes a fast path that avoids loading the Unicode packages.
import measures from './load-measures.cjs';

/** Printable ASCII, and the lines and shapes that prompts are drawn with. */
const ONE_CELL_EACH = /^[ -~·•…›←↑→↓✓✗❯\u2500-\u25fc\u2800-\u28ff]*$/;
const PLAIN_WORDS = /^[!-~]+( [!-~]+)*$/;

export function cellsOf(text: string): number {
  return ONE_CELL_EACH.test(text) ? text.length : measures.loadWidth()(text);
}

/** Breaks one line into rows of at most `width` cells, between words where it can. */
export function wrapLine(line: string, width: number): string[] {
  const words = line.split(' ');
  if (!PLAIN_WORDS.test(line) || words.some((word) => word.length > width))
    return measures.loadWrap()(line, width, { hard: true }).split('\n');

  const rows: string[] = [];
  for (const word of words) {
    const joined = `${rows.at(-1)} ${word}`;
    if (rows.length > 0 && joined.length <= width) rows[rows.length - 1] = joined;
    else rows.push(word);
  }

  return rows;
}
