import { dedent } from '../../base/wording.ts';
import { cellsOf, wrapLine } from '../../output/cells.ts';
import type { Span } from '../../output/events.ts';
import type { Outline, Section, Term } from './outline.ts';

const INDENT = '  ';
const NARROWEST = 20;
/** A term that takes more of the width than this has its meaning on the next line. */
const TERM_SHARE = 0.45;

export function drawHelp({ title, summary, sections }: Outline, columns: number): Span[] {
  const width = Math.max(columns, NARROWEST);
  const terms = sections.flatMap((section) => ('terms' in section ? section.terms : []));
  const termWidth = terms
    .map(({ term }) => cellsOf(term))
    .reduce((widest, cells) => (cells <= width * TERM_SHARE ? Math.max(widest, cells) : widest), 4);

  return [
    { text: block(title, '', width), options: ['bold'] },
    { text: summary ? block(summary, '', width) : '' },
    ...sections.flatMap((section): Span[] => [
      { text: section.title ? `\n${block(section.title, '', width)}` : '\n', options: ['bold'] },
      ...drawSection(section, width, termWidth),
    ]),
  ];
}

function drawSection(section: Section, width: number, termWidth: number): Span[] {
  if ('text' in section) return [{ text: block(dedent(section.text), section.title ? INDENT : '', width) }];
  if ('terms' in section) return section.terms.flatMap((term) => drawTerm(term, width, termWidth));

  // A command line is left whole, so that it can be copied.
  return section.code.flatMap(({ term, meaning }): Span[] => [
    { text: meaning ? block(`# ${meaning}`, INDENT, width) : '', tone: 'comment' },
    { text: `${INDENT}${term}\n` },
  ]);
}

function drawTerm({ term, meaning }: Term, width: number, termWidth: number): Span[] {
  const margin = ' '.repeat(INDENT.length + termWidth + 2);
  const gap = margin.length - INDENT.length - cellsOf(term);
  const name: Span = { text: block(term, INDENT, width).trimEnd(), tone: 'info' };
  if (!meaning) return [name, { text: '\n' }];

  const text = block(meaning, margin, width);
  return [name, { text: gap < 2 ? `\n${text}` : ' '.repeat(gap) + text.trimStart() }];
}

/** Wrapped lines behind a margin. A line that is indented keeps its indentation when it wraps. */
function block(text: string, margin: string, width: number): string {
  const isOneRow = !text.includes('\n') && text === text.trim() && margin.length + cellsOf(text) <= width;
  if (isOneRow && text) return `${margin}${text}\n`;

  const lines = text.split('\n').flatMap((line) => {
    const indent = margin + (/^ */.exec(line)?.[0] ?? '');
    const fits = cellsOf(margin + line) <= width;
    const wrapped = fits ? [line.trimStart()] : wrapLine(line, Math.max(width - indent.length, 8));

    return wrapped.map((each) => `${(indent + each).trimEnd()}\n`);
  });

  return lines.join('');
}
