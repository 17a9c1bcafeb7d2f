import type { CallToolResult, ElicitRequestParams, InputRequiredResult } from '@modelcontextprotocol/server';
import { hasCode } from '../base/errors.ts';
import { isObject } from '../output/objects.ts';
import { quote } from '../output/wording.ts';
import type { OpenPrompt, RunRecord } from '../run/model/record.ts';
import type { Agent } from './agent.ts';
import { AnswersAhead } from './answers-ahead.ts';
import { formFor } from './elicitation.ts';
import { Follower } from './follower.ts';
import { isPersonal, type Values } from './prompts.ts';
import { outputOf, type Remarks, reportOn } from './report.ts';
import { QUESTION, type Round, type ToolReply } from './round.ts';
import { type Lack, Sheet, VALUE } from './sheet.ts';
import { type CallState, sealState } from './state.ts';

const LONGEST_LEAD = 2000;

interface Manner extends Pick<Remarks, 'isBare'> {
  answers: Values;
  /** Whether it puts prompts to the user. */
  asks: boolean;
}

/** Answers a run's prompts where it can, until the run ends or needs somebody. */
export class Call {
  readonly #agent: Agent;
  readonly #round: Round;
  readonly #state: CallState;
  readonly #manner: Manner;
  readonly #answers: AnswersAhead;
  readonly #follower: Follower;

  constructor(agent: Agent, round: Round, state: CallState, manner: Manner) {
    this.#agent = agent;
    this.#round = round;
    this.#state = state;
    this.#manner = manner;
    this.#answers = new AnswersAhead(manner.answers);
    this.#follower = new Follower(agent, round, state);
  }

  /** Takes up the response to the last round's question, if that prompt is still open. */
  async resume({ prompt }: RunRecord): Promise<ToolReply> {
    const { asked, run: id } = this.#state;
    const { response } = this.#round;
    if (!asked || !response || prompt?.id !== asked.prompt) return this.advance();

    if (response.action === 'decline') {
      await this.#follower.cancel();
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
    const values = { ...this.#answers.takeFor(prompt), ...given };
    const lack = await new Sheet(this.#agent, this.#state.run, prompt, { values }).submit('prompt', true);
    if (!lack) return this.advance();

    const needsPerson = lack.fields.some(isPersonal);
    return this.#report(needsPerson ? { needsPerson, problems: [refusal] } : { lack, problems: lack.problems });
  }

  /** `awaited` is a prompt that a person has been sent to. */
  async advance(awaited?: string): Promise<ToolReply> {
    for (;;) {
      const { id, prompt } = await this.#follower.follow(awaited);
      if (!prompt || prompt.id === awaited || this.#follower.isStopped)
        return this.#report({ needsPerson: prompt?.id === awaited });
      if (isPersonal(prompt)) return this.#handOver(prompt);

      await this.#agent.run(id, 'answer');
      const sheet = new Sheet(this.#agent, id, prompt, { values: this.#answers.takeFor(prompt) });
      const lack = await orClosed(sheet.submit('supplied'));
      if (lack) return this.#ask(sheet, lack);
    }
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
    this.#answers.takeFor(prompt);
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
    const state = { ...this.#state, shown, asked, rounds: this.#state.rounds + 1, progress: this.#follower.progress };

    return {
      resultType: 'input_required',
      inputRequests: { [QUESTION]: { method: 'elicitation/create', params } },
      requestState: sealState(this.#agent, this.#round.tool, state),
    };
  }

  async #report({ notes = [], ...remarks }: Omit<Remarks, 'after' | 'canAsk'>): Promise<CallToolResult> {
    const run = await this.#agent.run(this.#state.run, 'read');
    return reportOn(this.#agent, run, {
      ...remarks,
      notes: [...notes, ...this.#answers.notesOnUnused(run)],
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
