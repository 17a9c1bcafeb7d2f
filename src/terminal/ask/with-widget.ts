import type { Closing } from '../../prompt/question.ts';
import { LiveRegion } from '../display/live-region.ts';
import { symbolsFor } from '../display/symbols.ts';
import { Keyboard } from '../input/keyboard.ts';
import { inRawMode } from '../input/modes.ts';
import { type Card, viewCard } from '../widgets/card.ts';
import { viewSummary } from '../widgets/summary.ts';
import { widgetFor } from '../widgets/widget-for.ts';
import { type Conversation, refusalOf } from './conversation.ts';

const BRACKETED_PASTE_ON = '\x1b[?2004h';
const BRACKETED_PASTE_OFF = '\x1b[?2004l';

// A check that ends within the first few ticks shows no spinner, which would only flicker.
const TICK_INTERVAL = 80;
const QUIET_TICKS = 3;

/** Asks with a widget drawn in place, and leaves one line behind. */
export async function askWithWidget(conversation: Conversation): Promise<void> {
  const { question, input, printer } = conversation;
  const { channel } = printer;
  const symbols = symbolsFor(printer.unicode);
  const widget = widgetFor(question.prompt);
  const card: Card = { prompt: question.prompt, widget, state: widget.initial };
  const region = new LiveRegion(printer, (size) => viewCard(card, size, symbols));
  let closing: Closing = { reason: 'withdrawn' };

  try {
    await inRawMode(input.stream, () => collect(conversation, card, region), {
      apply() {
        channel.control(BRACKETED_PASTE_ON);
        region.open();
      },
      undo() {
        region.close();
        channel.control(BRACKETED_PASTE_OFF);
      },
    });
    closing = await question.closed;
  } finally {
    channel.startLine();
    channel.write(`${printer.paint(viewSummary(question.prompt.label, closing, printer.size.columns, symbols))}\n`);
  }
}

async function collect(conversation: Conversation, card: Card, region: LiveRegion): Promise<void> {
  const keyboard = Keyboard.of(conversation.input);

  for (;;) {
    const key = await keyboard.next(conversation.signal);
    if (!key) return;

    if (key.name === 'enter') {
      await submit(conversation, card, region);
    } else {
      const state = card.widget.update(card.state, key);
      if (state !== card.state) card.refusal = undefined;
      card.state = state;
    }

    region.refresh();
  }
}

async function submit(conversation: Conversation, card: Card, region: LiveRegion): Promise<void> {
  const submission = card.widget.submission(card.state);
  if (!submission) return;

  let ticks = 0;
  const spinner = setInterval(() => {
    if (++ticks < QUIET_TICKS) return;

    card.refusal = undefined;
    card.spin = ticks;
    region.refresh();
  }, TICK_INTERVAL);

  // Enter at the sight of the spinner is impatience, not an answer to a prompt that has yet to be seen.
  const checking = new AbortController();
  const watching = Keyboard.of(conversation.input).watch(checking.signal, () => card.spin !== undefined);
  const refusal = refusalOf(conversation, submission.raw);

  try {
    card.refusal = await Promise.race([refusal, watching.then(() => refusal)]);
  } finally {
    clearInterval(spinner);
    card.spin = undefined;
    checking.abort();
    await watching;
  }
}
