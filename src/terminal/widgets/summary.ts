import { singleLine } from '../../base/escapes.ts';
import type { FieldDescription } from '../../prompt/description.ts';
import type { Closing } from '../../prompt/question.ts';
import { ACCENT, DIM, type Line, truncate, widthOf } from '../display/lines.ts';
import type { Symbols } from '../display/symbols.ts';

/** The line that takes a closed prompt's place. Where it is too long, label and answer share the room. */
export function viewSummary(
  { kind, label }: FieldDescription,
  closing: Closing,
  columns: number,
  symbols: Symbols,
): Line {
  const fit = (line: Line, cells: number): Line => truncate(line, cells, symbols.ellipsis);
  const width = columns - 1;

  if (closing.reason !== 'answered') {
    return fit(
      [
        { text: `${symbols.unanswered} `, tone: 'error' },
        { text: singleLine(label), ...DIM },
      ],
      width,
    );
  }

  const question: Line = [{ text: `${symbols.answered} `, tone: 'success' }, { text: singleLine(label) }];
  const source: Line = closing.by ? [{ text: ` (answered by ${singleLine(closing.by)})`, ...DIM }] : [];
  if (kind === 'pause') return fit([...question, ...source], width);

  const answer: Line = [
    { text: ` ${symbols.answer} `, ...DIM },
    closing.summary ? { text: singleLine(closing.summary), ...ACCENT } : { text: '(none)', ...DIM },
  ];

  const room = width - widthOf(source);
  const shownQuestion = fit(question, Math.max(Math.floor(room / 2), room - widthOf(answer)));

  return fit([...shownQuestion, ...fit(answer, room - widthOf(shownQuestion)), ...source], width);
}
