import { defer } from '../../base/deferred.ts';
import { CuecardError, hasCode, messageOf } from '../../base/errors.ts';
import { alreadyAnswered } from '../../base/wording.ts';
import { type OutputEvent, textEvent } from '../../output/events.ts';
import { saveLocally } from '../../output/save-locally.ts';
import type { Closing, FrontEnd, Verdict } from '../../prompt/question.ts';
import { type AnswerTarget, showLinkFor } from '../engine/answers/answer-target.ts';
import { answerWithoutAsking, askThrough } from '../engine/answers/collect.ts';
import type { ClientSession } from '../engine/host.ts';
import { AlreadyAnswered } from '../model/errors.ts';
import { type Outcome, outcomeOf, outcomeOfRow, rollbackOf } from '../model/outcome.ts';
import { hasEnded, type OpenPrompt, type RunEvent } from '../model/record.ts';
import type { RunRow } from '../model/store.ts';
import { SuppliedAnswers } from '../model/supplied-answers.ts';
import type { Respondent } from '../model/wait.ts';
import { FollowedWaits } from './followed-waits.ts';
import type { Runs } from './runs.ts';

type LocalClient = ClientSession & { frontEnd: FrontEnd };

interface Asking {
  prompt: OpenPrompt;
  /** Whether the last value from here was accepted. One that is on its way may yet lose to another. */
  isAnsweredHere: Promise<boolean>;
  close(closing: Closing): void;
  /** Settles once the front end has finished with the question. */
  finished: Promise<void>;
}

/**
 * Follows a run that another process holds: shows its new output here, and sends answers there. Resolves when the run
 * ends or an answer is missing, and to undefined if no other process is going to continue it.
 */
export function followRun(
  runs: Runs,
  id: string,
  client: LocalClient,
  signal: AbortSignal,
): Promise<Outcome | undefined> {
  return new Follower(runs, id, client).follow(signal);
}

class Follower {
  readonly #runs: Runs;
  readonly #id: string;
  readonly #client: LocalClient;
  readonly #answers: SuppliedAnswers;
  readonly #waits: FollowedWaits;
  /** By the prompt's id: one question at most, and any approvals, which are only shown. */
  readonly #asking = new Map<string, Asking>();
  #failure: { error: unknown } | undefined;

  constructor(runs: Runs, id: string, client: LocalClient) {
    this.#runs = runs;
    this.#id = id;
    this.#client = client;
    this.#answers = client.answers ?? new SuppliedAnswers();
    this.#waits = new FollowedWaits(client.frontEnd, id);
  }

  async follow(signal: AbortSignal): Promise<Outcome | undefined> {
    const { lastEvent, endsAs, holder } = await this.#runs.find(this.#id);
    const { frontEnd, verbosity } = this.#client;
    let shown = lastEvent;

    if (holder && !endsAs && frontEnd.interactive && verbosity !== 'quiet')
      frontEnd.emit(textEvent('stderr', 'Another process holds this run. Ctrl-C cancels it there too.\n', 'comment'));

    try {
      for (;;) {
        const changed = this.#runs.nextChange(this.#id);
        const row = await this.#runs.find(this.#id);
        while (shown < row.lastEvent) shown = await this.#show(await this.#runs.events.page(row.id, shown));

        if (row.status === 'completed') this.#waits.show([]);
        if (hasEnded(row.status)) return outcomeOfRow({ ...row, ...(await this.#runs.store.runs.readValues(row.id)) });
        if (!row.holder && !(await this.#isLeftToWorker(row))) return undefined;
        if (this.#failure || signal.aborted) return await this.#leave(this.#failure?.error ?? signal.reason);

        await this.#withdrawAllBut(row.prompts);
        if (this.#client.verbosity !== 'quiet') this.#waits.show(row.waits);
        if (shown === row.lastEvent) this.#present(row.prompts);
        await changed;
      }
    } finally {
      await this.#withdrawAllBut([]);
      this.#waits.abandon();
    }
  }

  /** A server drops a run from memory while it only sleeps, and takes it up again. A terminal's run may need its folder. */
  async #isLeftToWorker({ origin, prompts, waits }: RunRow): Promise<boolean> {
    return origin !== 'terminal' && prompts.length === 0 && waits.length > 0 && this.#runs.hasWorker();
  }

  #present(prompts: readonly OpenPrompt[]): void {
    const isQuestion = ({ kind }: OpenPrompt): boolean => kind !== 'approval';
    const { frontEnd, unattended } = this.#client;
    const question =
      [...this.#asking.values()].map(({ prompt }) => prompt).find(isQuestion) ?? prompts.find(isQuestion);
    // A script leaves at an approval, so it gets to answer the questions first.
    const showsApprovals = !question || (frontEnd.interactive && !unattended);

    for (const prompt of prompts) {
      const isDue = isQuestion(prompt) ? prompt.id === question?.id : showsApprovals;
      if (isDue && !this.#asking.has(prompt.id)) this.#asking.set(prompt.id, this.#ask(prompt));
    }
  }

  /** Shows events, and returns the number of the last. */
  async #show(events: RunEvent[]): Promise<number> {
    for (const event of events) {
      if (event.type === 'output' && this.#client.verbosity !== 'quiet')
        this.#client.frontEnd.emit(await this.#localised(event.output));
      if (event.type === 'back') for (const id of event.promptIds) await this.#close(id, { reason: 'back' });
      if (event.type !== 'answer') continue;

      const { promptId, summary, by } = event.answer;
      const isAnsweredHere = await this.#asking.get(promptId)?.isAnsweredHere;
      await this.#close(promptId, { reason: 'answered', summary, by: isAnsweredHere ? undefined : by.name });
    }

    return events.at(-1)?.number ?? Infinity;
  }

  /** A download is saved here, as it would be if this process held the run. */
  async #localised(output: OutputEvent): Promise<OutputEvent> {
    if (output.kind !== 'download' || !output.id || output.path) return output;

    return { ...output, ...(await saveLocally(await this.#runs.files.openDownload(this.#id, output.id))) };
  }

  /** Ctrl-C cancels the run, as it would here. A rollback is left to its holder, as is a run for any other reason. */
  async #leave(error: unknown): Promise<Outcome> {
    if (!hasCode(error, 'cancelled')) return { ...outcomeOf('waiting', error), runId: this.#id };

    const { endsAs } = await this.#runs.find(this.#id);
    if (!endsAs) await this.#runs.cancel(this.#id, this.#client.user);

    const reason = endsAs
      ? new CuecardError('cancelled', 'Stopped watching, which does not stop the rollback.')
      : error;
    return { ...outcomeOf('cancelled', reason), runId: this.#id, ...rollbackOf(await this.#runs.find(this.#id)) };
  }

  async #withdrawAllBut(open: readonly OpenPrompt[]): Promise<void> {
    for (const id of [...this.#asking.keys()])
      if (!open.some((prompt) => prompt.id === id)) await this.#close(id, { reason: 'withdrawn' });
  }

  async #close(promptId: string, closing: Closing): Promise<void> {
    const asking = this.#asking.get(promptId);
    asking?.close(closing);
    await asking?.finished;
    this.#asking.delete(promptId);
  }

  #ask(prompt: OpenPrompt): Asking {
    const closed = defer<Closing>();
    const asking: Asking = {
      prompt,
      isAnsweredHere: Promise.resolve(false),
      close: closed.resolve,
      finished: Promise.resolve(),
    };

    // If the holder dies just now, this process claims the run without a front end, and goes on following it.
    const { user, origin, enterDirectory, staysHere, unattended } = this.#client;
    const headless = { user, origin, enterDirectory, staysHere };

    let lost: AlreadyAnswered | undefined;
    const submit = async (raw: unknown, source: Respondent['source']): Promise<Verdict> => {
      const verdict = this.#runs.resolve(this.#id, prompt.id, raw, headless, source);
      asking.isAnsweredHere = verdict.then(
        ({ accepted }) => accepted,
        () => false,
      );

      return verdict.catch(async (error: unknown): Promise<Verdict> => {
        // Losing is no fault of the value. A front end hears of it through the closing.
        if (error instanceof AlreadyAnswered) {
          lost = error;
          await closed.promise;
        }

        return { accepted: false, message: messageOf(error) };
      });
    };
    const open: AnswerTarget = {
      prompt,
      closed: closed.promise,
      submit,
      inquire: (inquiry) => this.#runs.inquire(this.#id, prompt.id, inquiry, headless),
      back: prompt.back && (() => this.#runs.back(this.#id, prompt.id, headless)),
      reset: prompt.reset ? () => this.#runs.back(this.#id, prompt.id, headless, 'reset') : undefined,
      showLink: showLinkFor(this.#client, this.#id),
    };

    const collect = async (): Promise<void> => {
      const unasked = await answerWithoutAsking(open, this.#answers, unattended);
      if (unasked instanceof CuecardError) throw lost ?? unasked;
      if (!unasked) await askThrough(this.#client.frontEnd, open, this.#answers);
    };

    asking.finished = collect().catch((error: unknown) => {
      if (error instanceof AlreadyAnswered)
        this.#client.frontEnd.emit(textEvent('stderr', `${alreadyAnswered(error.answer.by.name)}\n`, 'warning'));
      if (!hasCode(error, 'prompt_closed')) this.#failure = { error };
    });
    return asking;
  }
}
