import type {
  CallToolResult,
  ElicitRequestParams,
  ElicitResult,
  InputRequiredResult,
} from '@modelcontextprotocol/server';
import { millisecondsOf } from '../command/duration.ts';
import { hasCode } from '../errors.ts';
import { listOf, quote } from '../output/wording.ts';
import { SuppliedAnswers } from '../run/answering/supplied.ts';
import { suppliedValues } from '../run/answering/supplied-form.ts';
import { hasEnded, type OpenPrompt, type RunRecord } from '../run/record.ts';
import type { Agent } from './agent.ts';
import { formFor } from './elicitation.ts';
import { type Progress, ProgressMeter } from './progress.ts';
import { isObject, isPersonal, type Values } from './prompts.ts';
import { outputOf, type Remarks, reportOn } from './report.ts';
import { type Lack, Sheet, VALUE } from './sheet.ts';
import { type CallState, sealState } from './state.ts';

export type ToolReply = CallToolResult | InputRequiredResult;

/** The key of the one question in each round. */
export const QUESTION = 'prompt';
/** Most clients give up on a request after a minute. */
const USUAL_WAIT = 50_000;
/** After a late answer, the next prompt still gets this long to come. */
const SHORTEST_WAIT = 2000;
const LONGEST_LEAD = 2000;

/** One round of a tool call, as the protocol gives it. */
export interface Round {
  tool: string;
  /** When the client's request came. In the protocol of 2025, one request spans all rounds. */
  startedAt: number;
  signal: AbortSignal;
  can: { form: boolean; url: boolean; isOld: boolean };
  /** How many questions one call may ask. */
  mostRounds: number;
  /** To the question of the round before. */
  response: ElicitResult | undefined;
  report: ((progress: Progress) => Promise<void>) | undefined;
  /** Whether the signal has aborted because the connection is ending, and not because the call was cancelled. */
  isClosing(): boolean;
}

interface Manner extends Pick<Remarks, 'isBare'> {
  answers: Values;
  /** Whether it puts prompts to the user. */
  asks: boolean;
}

/** Follows a run until it ends or needs somebody, and answers its prompts where it can. */
export class Call {
  readonly #agent: Agent;
  readonly #round: Round;
  readonly #state: CallState;
  readonly #manner: Manner;
  readonly #answers: SuppliedAnswers;
  readonly #meter: ProgressMeter;
  readonly #deadline: number;
  /** After this, a cancel is taken for the client's timeout, which is no reason to stop the run. */
  readonly #cancelsUntil: number;
  #followed: number;

  constructor(agent: Agent, round: Round, state: CallState, manner: Manner) {
    this.#agent = agent;
    this.#round = round;
    this.#state = state;
    this.#manner = manner;
    this.#answers = new SuppliedAnswers(Object.entries(manner.answers).map(([name, value]) => ({ name, value })));
    this.#meter = new ProgressMeter(state.progress);

    const wait = millisecondsOf(agent.core.config.mcp?.wait) ?? USUAL_WAIT;
    this.#cancelsUntil = round.startedAt + wait;
    this.#deadline = Math.max(this.#cancelsUntil, Date.now() + Math.min(wait, SHORTEST_WAIT));
    this.#followed = state.shown;
  }

  /** Takes up the response to the last round's question, if that prompt is still open. */
  async resume({ prompt }: RunRecord): Promise<ToolReply> {
    const { asked, run: id } = this.#state;
    const { response } = this.#round;
    if (!asked || !response || prompt?.id !== asked.prompt) return this.advance();

    if (response.action === 'decline') {
      await this.#cancel();
      return this.#report({ notes: ['The user declined to answer.'] });
    }
    if (response.action === 'cancel')
      return this.#report({ needsPerson: !asked.fields, notes: ['The question was closed without an answer.'] });
    if (!asked.fields) return this.advance(prompt.id);

    const sheet = new Sheet(this.#agent, id, prompt, asked.filling);
    const lack = await orClosed(sheet.enter(asked.fields, response.content ?? {}).then(() => sheet.submit('prompt')));
    return lack ? this.#ask(sheet, lack) : this.advance();
  }

  /** Gives the agent's own answer to the open prompt. */
  async answer(prompt: OpenPrompt, value: unknown): Promise<ToolReply> {
    const refusal = 'You cannot answer this prompt.';
    if (isPersonal(prompt)) return this.#report({ problems: [refusal] });
    if (prompt.kind === 'form' && value !== undefined && !isObject(value))
      return this.#report({ problems: ['The value for a form is an object, with a value for each field.'] });

    const given =
      prompt.kind === 'form' ? (value as Values | undefined) : value === undefined ? {} : { [VALUE]: value };
    const values = { ...this.#suppliedFor(prompt), ...given };
    const lack = await new Sheet(this.#agent, this.#state.run, prompt, { values }).submit('prompt', true);
    if (!lack) return this.advance();

    const needsPerson = lack.fields.some(isPersonal);
    return this.#report(needsPerson ? { needsPerson, problems: [refusal] } : { lack, problems: lack.problems });
  }

  /** `awaited` is a prompt that a person has been sent to. */
  async advance(awaited?: string): Promise<ToolReply> {
    for (;;) {
      const { id, prompt } = await this.#follow(awaited);
      if (!prompt || prompt.id === awaited || this.#isStopped())
        return this.#report({ needsPerson: prompt?.id === awaited });
      if (isPersonal(prompt)) return this.#handOver(prompt);

      await this.#agent.run(id, 'answer');
      const sheet = new Sheet(this.#agent, id, prompt, { values: this.#suppliedFor(prompt) });
      const lack = await orClosed(sheet.submit('supplied'));
      if (lack) return this.#ask(sheet, lack);
    }
  }

  /** A call that is cancelled while its run works takes the run with it. */
  async #follow(awaited: string | undefined): Promise<RunRecord> {
    const { runs } = this.#agent;
    const { run: id } = this.#state;

    for (;;) {
      const changed = runs.nextChange(id);
      const { status, prompt } = await runs.find(id);
      await this.#reportProgress();

      const isWorking = status === 'queued' || status === 'running';
      if (isWorking && this.#isCancelled()) await this.#cancel();
      if (hasEnded(status) || (!isWorking && prompt?.id !== awaited) || this.#isOver()) return runs.get(id);

      await changed;
    }
  }

  async #reportProgress(): Promise<void> {
    const { report, signal } = this.#round;

    while (report && !signal.aborted) {
      const events = await this.#agent.runs.tail(this.#state.run, this.#followed);
      for (const progress of events.flatMap((event) => this.#meter.read(event) ?? [])) await report(progress);
      if (events.length === 0 || this.#isOver()) return;

      this.#followed = events.at(-1)?.number ?? this.#followed;
    }
  }

  #isOver(): boolean {
    return Date.now() >= this.#deadline || this.#isStopped();
  }

  #isStopped(): boolean {
    return this.#round.signal.aborted || this.#agent.runs.isStopping;
  }

  #isCancelled(): boolean {
    const { signal, isClosing } = this.#round;

    return signal.aborted && Date.now() < this.#cancelsUntil && !isClosing() && !this.#agent.runs.isStopping;
  }

  #suppliedFor(prompt: OpenPrompt): Values {
    if (prompt.kind !== 'form') {
      const supplied = this.#answers.take(prompt.name);
      return supplied ? { [VALUE]: supplied.value } : {};
    }

    const values = suppliedValues(prompt, this.#answers);
    for (const name of Object.values(prompt.answerNames)) this.#answers.take(name);
    return values;
  }

  async #ask(sheet: Sheet, lack: Lack): Promise<ToolReply> {
    const { prompt, filling } = sheet;
    if (lack.fields.some(isPersonal)) return this.#handOver(prompt);
    if (!this.#mayAsk('form')) return this.#report({ lack, notes: lack.problems });

    // A wrong answer may have used up the prompt's attempts.
    const run = await this.#agent.runs.get(this.#state.run);
    if (run.prompt?.id !== prompt.id) return this.advance();

    const lead = await outputOf(this.#agent, run.id, this.#state.shown, run.lastEvent, LONGEST_LEAD);
    sheet.show(lack.fields);
    const form = await formFor(sheet, lack, lead.trim(), this.#round.can.isOld);
    return this.#question(form, run.lastEvent, {
      prompt: prompt.id,
      fields: lack.fields.flatMap(({ name, kind }) => (kind === 'pause' && prompt.kind === 'form' ? [] : name)),
      filling,
    });
  }

  /** An approval is for another person than the one at this client, so there is no page to open for it here. */
  async #handOver(prompt: OpenPrompt): Promise<ToolReply> {
    // What the agent has sent for it is dropped, and not asked for again.
    this.#suppliedFor(prompt);
    if (prompt.kind === 'approval' || !this.#mayAsk('url')) return this.#report({ needsPerson: true });

    const run = await this.#agent.runs.get(this.#state.run);
    const message = `${run.command} asks for ${quote(prompt.label)}. Answer it in your browser, so that the agent does not see it.`;
    const asked = { prompt: prompt.id, fields: undefined, filling: {} };
    return this.#question(
      { mode: 'url', message, url: this.#agent.urlOf(run) } as ElicitRequestParams,
      run.lastEvent,
      asked,
    );
  }

  #mayAsk(mode: 'form' | 'url'): boolean {
    return this.#manner.asks && this.#round.can[mode] && this.#state.rounds < this.#round.mostRounds;
  }

  #question(params: ElicitRequestParams, shown: number, asked: CallState['asked']): InputRequiredResult {
    const state = { ...this.#state, shown, asked, rounds: this.#state.rounds + 1, progress: this.#meter.figure };

    return {
      resultType: 'input_required',
      inputRequests: { [QUESTION]: { method: 'elicitation/create', params } },
      requestState: sealState(this.#agent, this.#round.tool, state),
    };
  }

  async #cancel(): Promise<void> {
    await this.#agent.run(this.#state.run, 'cancel');
    await this.#agent.runs
      .cancel(this.#state.run)
      .catch((error: unknown) => hasCode(error, 'run_conflict') || Promise.reject(error));
  }

  async #report({ notes = [], ...remarks }: Omit<Remarks, 'after' | 'canAsk'>): Promise<CallToolResult> {
    const run = await this.#agent.run(this.#state.run, 'read');
    for (const { name } of run.answers) this.#answers.take(name);

    const unused = this.#answers.unused.map(({ name }) => quote(name));
    const advice = hasEnded(run.status)
      ? ''
      : ' They are not kept, so give those that are still to come with your next call.';
    const all =
      unused.length > 0 ? [...notes, `Of the answers, no prompt has taken ${listOf(unused, 'or')}.${advice}`] : notes;
    return reportOn(this.#agent, run, {
      ...remarks,
      notes: all,
      canAsk: this.#round.can.form,
      after: this.#state.after,
      isBare: this.#manner.isBare,
    });
  }
}

/** Somebody may have answered the prompt elsewhere meanwhile, and then the call simply goes on. */
function orClosed(pending: Promise<Lack | undefined>): Promise<Lack | undefined> {
  return pending.catch((error: unknown) => (hasCode(error, 'prompt_closed') ? undefined : Promise.reject(error)));
}
