import type { Choice } from '../../prompt/description.ts';
import type { Question } from '../../prompt/question.ts';
import type { LiveRegion } from '../display/live-region.ts';
import { SPIN_INTERVAL } from '../display/symbols.ts';
import { Keyboard } from '../input/keyboard.ts';
import type { Key } from '../input/keys.ts';
import { bodyColumns, type Card } from '../widgets/card.ts';
import { confirmWidget } from '../widgets/confirm.ts';
import { goBack, type PromptContext, refusalOf, startOver } from './context.ts';
import { completePath } from './paths.ts';
import { Searcher } from './searcher.ts';
import { screenTypedAhead } from './typed-ahead.ts';
import { START_OVER } from './wording.ts';

// Work that ends within the first few ticks shows no spinner, which would only flicker.
const QUIET_TICKS = 3;

/** Runs a widget, which is pure: it reads keys, searches, submits, and redraws the card. */
export class WidgetDriver {
  readonly #context: PromptContext;
  readonly #card: Card;
  readonly #region: LiveRegion;
  readonly #keyboard: Keyboard;
  readonly #searcher: Searcher;
  #ticker: NodeJS.Timeout | undefined;

  constructor(context: PromptContext, card: Card, region: LiveRegion) {
    this.#context = context;
    this.#card = card;
    this.#region = region;
    this.#keyboard = Keyboard.of(context.input);
    this.#searcher = new Searcher(
      (query) => optionsFor(context.question, query),
      (results) => this.#change(card.widget.lookup?.receive(card.state, results)),
    );
  }

  /** Resolves once the question has closed. */
  async run(): Promise<void> {
    const { signal } = this.#context;

    try {
      this.#change(this.#card.state);
      this.#searcher.startNow();
      for (let key = await this.#keyboard.next(signal); key; key = await this.#keyboard.next(signal)) {
        await this.#press(key);
      }
    } finally {
      this.#searcher.schedule(undefined);
      this.#spin(undefined);
    }
  }

  async #press(key: Key): Promise<void> {
    const { question, printer, signal } = this.#context;
    const card = this.#card;
    const { widget } = card;
    if (key.name === 'shift+tab' && (question.form || question.back)) return this.#goBack();
    if (key.name === 'ctrl+r' && question.reset) return this.#reset();
    if (key.name === 'ctrl+o' && question.showLink) return this.#waitFor(question.showLink());

    if (this.#searcher.isBusy && widget.lookup?.needsResults(card.state, key)) {
      await this.#waitFor(Promise.race([this.#searcher.finish(), question.closed]));
      if (signal.aborted) return;
    }

    const submission = key.name === (widget.submitKey ?? 'enter') && widget.submission(card.state);
    const objection = submission && widget.objection?.(card.state);
    if (objection) return this.#object(objection);
    if (submission) return this.#submit(submission.raw);

    const state = widget.update(card.state, key, bodyColumns(printer.size));
    if (state !== card.state) card.refusal = undefined;
    this.#change(state);
  }

  /** Waits until the question has closed, so that the following keys go to the previous question. */
  async #goBack(): Promise<void> {
    const { question } = this.#context;
    if (!question.form?.back && !question.back) return;

    this.#card.refusal = await this.#waitFor(goBack(question));
    if (this.#card.refusal !== undefined) this.#region.refresh();
  }

  /** Shows a confirmation in the card, and restores the card afterwards. */
  async #reset(): Promise<void> {
    const { question, signal, printer } = this.#context;
    const card = this.#card;
    if (this.#searcher.isBusy) await this.#waitFor(Promise.race([this.#searcher.finish(), question.closed]));

    await screenTypedAhead(this.#context, START_OVER.kind);

    const before = { ...card };
    const widget = confirmWidget(START_OVER);
    Object.assign(card, { prompt: START_OVER, widget, form: undefined, exits: [], refusal: undefined });

    let state = widget.initial;
    let key: Key | undefined;
    do {
      if (key) state = widget.update(state, key, bodyColumns(printer.size));
      card.state = state;
      this.#region.refresh();
      key = await this.#keyboard.next(signal);
    } while (key && key.name !== 'enter' && key.name !== 'escape');

    const isAgreed = key?.name === 'enter' && widget.submission(state)?.raw === true;
    const refusal = isAgreed ? await this.#waitFor(startOver(question)) : before.refusal;
    Object.assign(card, before, { refusal });
    if (!signal.aborted) this.#region.refresh();
  }

  #change(state: unknown): void {
    this.#card.state = state;
    this.#searcher.schedule(this.#card.widget.lookup?.wanted(state));
    this.#spin(this.#searcher.isBusy ? 'Searching' : undefined);
    this.#region.refresh();
  }

  #object(problem: string): void {
    this.#card.refusal = problem;
    this.#region.refresh();
  }

  async #submit(raw: unknown): Promise<void> {
    this.#searcher.schedule(undefined);
    this.#spin('Checking');
    this.#card.refusal = await this.#waitFor(refusalOf(this.#context, raw));

    const { widget, state } = this.#card;
    if (!this.#context.signal.aborted) this.#change(widget.afterRefusal?.(state) ?? state);
  }

  /** Waits for work, and leaves all keys queued except Ctrl-C. */
  async #waitFor<Result>(work: Promise<Result>): Promise<Result> {
    // Drop an Enter that is pressed while the spinner shows: it would answer the next prompt unseen.
    const waiting = new AbortController();
    const watching = this.#keyboard.watch(waiting.signal, () => this.#card.busy !== undefined);

    try {
      return await Promise.race([work, watching.then(() => work)]);
    } finally {
      waiting.abort();
      await watching;
    }
  }

  #spin(doing: NonNullable<Card['busy']>['doing'] | undefined): void {
    const card = this.#card;
    if (doing && doing === card.busy?.doing) return;

    clearInterval(this.#ticker);
    card.busy = undefined;
    if (!doing) return;

    let tick = 0;
    this.#ticker = setInterval(() => {
      if (++tick < QUIET_TICKS) return;

      if (doing === 'Checking') card.refusal = undefined;
      card.busy = { doing, tick };
      this.#region.refresh();
    }, SPIN_INTERVAL);
  }
}

function optionsFor(question: Question, query: string): Promise<Choice[]> {
  const { prompt } = question;

  return prompt.kind === 'file' ? completePath(query, prompt.accept) : question.search(query);
}
