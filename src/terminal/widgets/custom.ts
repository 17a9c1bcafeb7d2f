import { singleLine } from '../../base/escapes.ts';
import { spansOf } from '../../output/styled.ts';
import type { CustomDescription } from '../../prompt/description.ts';
import type { TerminalPart } from '../../prompt/question.ts';
import { defaultInWords } from '../ask/wording.ts';
import { textWidget } from './text.ts';
import type { Widget } from './widget.ts';

/** The widget of a custom kind, clipped to the available rows. Without one, it is a text field. */
export function customWidget(prompt: CustomDescription, part: TerminalPart | undefined): Widget {
  if (!part) return textWidget({ placeholder: prompt.placeholder, default: defaultInWords(prompt) });

  return {
    initial: part.initial,
    update: (state, key) => part.update(state, key),
    submission: (state) => ({ raw: part.value(state) }),
    view: (state, room) => ({
      lines: part
        .view(state, room)
        .slice(0, room.rows)
        .map((line) => spansOf(line, {}, {}).map((span) => ({ ...span, text: singleLine(span.text) }))),
    }),
    help: () => [...(part.help ? [part.help] : []), 'enter submit'],
  };
}
