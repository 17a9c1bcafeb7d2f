import type { Closing } from '../../prompt/question.ts';
import { LiveRegion } from '../display/live-region.ts';
import { symbolsFor } from '../display/symbols.ts';
import { inRawMode } from '../input/modes.ts';
import { type Card, viewCard } from '../widgets/card.ts';
import { widgetFor } from '../widgets/widget-for.ts';
import type { PromptContext } from './context.ts';
import { enterField, printSummary } from './summaries.ts';
import { screenTypedAhead } from './typed-ahead.ts';
import { WidgetDriver } from './widget-driver.ts';

const BRACKETED_PASTE_ON = '\x1b[?2004h';
const BRACKETED_PASTE_OFF = '\x1b[?2004l';

/** Asks with a widget drawn in place, and leaves one line behind. */
export async function askWithWidget(context: PromptContext): Promise<void> {
  const { question, printer } = context;
  const { prompt, form, refusal } = question;
  const symbols = symbolsFor(printer.unicode);
  const widget = widgetFor(question);
  const exits = [
    ...(form?.back || question.back ? ['shift-tab back'] : []),
    ...(question.reset ? ['ctrl-r reset'] : []),
    ...(question.showLink ? ['ctrl-o browser'] : []),
  ];
  const card: Card = { prompt, form, exits, widget, state: widget.initial, refusal };
  const region = new LiveRegion(printer, (size) => viewCard(card, size, symbols));
  let closing: Closing = { reason: 'withdrawn' };

  if (form) enterField(printer, form);

  try {
    await screenTypedAhead(context, prompt.kind);
    await whileDrawn(region, context, () => new WidgetDriver(context, card, region).run());
    closing = await question.closed;
  } finally {
    printSummary(printer, question, closing);
  }
}

/** Runs a task that reads keys, with a region on the screen and pastes marked as such. */
export function whileDrawn<Result>(
  region: LiveRegion,
  { input, printer: { writer } }: Pick<PromptContext, 'input' | 'printer'>,
  task: () => Promise<Result>,
): Promise<Result> {
  return inRawMode(input.stream, task, {
    apply() {
      writer.control(BRACKETED_PASTE_ON);
      region.open();
    },
    undo() {
      region.close();
      writer.control(BRACKETED_PASTE_OFF);
    },
  });
}
