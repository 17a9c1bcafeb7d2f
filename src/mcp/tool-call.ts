import type { CallToolResult, ElicitRequestParams, InputRequiredResult } from '@modelcontextprotocol/server';
import { hasCode } from '../base/errors.ts';
import { isObject } from '../base/objects.ts';
import { quote } from '../base/wording.ts';
import { AlreadyAnswered } from '../run/model/errors.ts';
import { identityOf } from '../run/model/people.ts';
import type { OpenPrompt, RunRecord } from '../run/model/record.ts';
import { findPrompt } from '../run/model/wait.ts';
import type { Agent } from './agent.ts';
import { elicitationFor } from './elicitation.ts';
import { PresetAnswers } from './preset-answers.ts';
import { type MissingFields, PromptForm, VALUE } from './prompt-form.ts';
import { isForHumansOnly, type Values } from './prompts.ts';
import { outputOf, type ReportOptions, reportOn } from './report.ts';
import { QUESTION, type Round, type ToolReply } from './round.ts';
import { type Patience, RunWatcher } from './run-watcher.ts';
import { type CallState, sealState } from './state.ts';

const LONGEST_LEAD = 2000;

interface ToolCallOptions extends Pick<ReportOptions, 'isBare'> {
  answers: Values;
  /** Whether the call may ask the user through an elicitation. */
  asks: boolean;
}

/** Answers a run's prompts where it can, until the run ends or needs somebody. */
export class ToolCall {
  readonly #agent: Agent;
  readonly #round: Round;
  readonly #state: CallState;
  readonly #options: ToolCallOptions;
  readonly #answers: PresetAnswers;
  readonly #watcher: RunWatcher;

  constructor(agent: Agent, round: Round, state: CallState, options: ToolCallOptions) {
    this.#agent = agent;
    this.#round = round;
    this.#state = state;
    this.#options = options;
    this.#answers = new PresetAnswers(options.answers);
    this.#watcher = new RunWatcher(agent, round, state);
  }

  /** Applies the user's response to the previous round's elicitation, if that prompt is still open. */
  async resume(run: RunRecord): Promise<ToolReply> {
    const { asked, run: id } = this.#state;
    const { response } = this.#round;
    if (!asked || !response) return this.advance();

    const prompt = findPrompt(run, asked.prompt);
    if (!prompt) {
      const hasReplied = asked.fields && response.action !== 'cancel';
      return this.#goOnAfter(hasReplied && (await this.#agent.runs.whyClosed(id, asked.prompt)));
    }

    if (response.action === 'decline') {
      await this.#watcher.cancel();
      return this.#report({ notes: ['The user declined to answer.'] });
    }
    if (response.action === 'cancel')
      return this.#report({
        promptId: prompt.id,
        needsPerson: !asked.fields,
        notes: ['The question was closed without an answer.'],
      });
    if (!asked.fields) return this.advance({ prompts: [prompt.id, ...promptsForPeople(run)] });

    const form = new PromptForm(this.#agent, id, prompt, asked.filling);
    const missing = await unlessClosed(
      form.enter(asked.fields, response.content ?? {}).then(() => form.submit('prompt')),
    );
    return missing && !(missing instanceof Error) ? this.#ask(form, missing) : this.#goOnAfter(missing);
  }

  /** Gives the agent's own answer to the open prompt. */
  async answer(prompt: OpenPrompt, value: unknown): Promise<ToolReply> {
    const refusal = 'You cannot answer this prompt.';
    const promptId = prompt.id;
    if (isForHumansOnly(prompt)) return this.#report({ promptId, problems: [refusal] });
    if (prompt.kind === 'form' && value !== undefined && !isObject(value))
      return this.#report({ promptId, problems: ['The value for a form is an object, with a value for each field.'] });

    const given =
      prompt.kind === 'form' ? (value as Values | undefined) : value === undefined ? {} : { [VALUE]: value };
    const values = { ...this.#answers.takeFor(prompt), ...given };
    const missing = await new PromptForm(this.#agent, this.#state.run, prompt, { values }).submit('prompt', true);
    if (!missing) return this.advance();

    const needsPerson = missing.fields.some(isForHumansOnly);
    return this.#report(
      needsPerson ? { promptId, needsPerson, problems: [refusal] } : { promptId, missing, problems: missing.problems },
    );
  }

  /** Follows the run until it ends or needs input. */
  async advance(patience?: Patience): Promise<ToolReply> {
    for (;;) {
      const { id, prompts } = await this.#watcher.follow(patience);
      const fresh = prompts.filter((each) => !patience?.prompts.includes(each.id));
      const [first] = fresh;
      if (!first) return this.#report({ needsPerson: prompts.length > 0 });
      if (this.#watcher.isStopped) return this.#report({ promptId: first.id });

      const next = this.#nextToAnswer(fresh);
      if (!next) return this.#referToPerson(fresh.find(({ kind }) => kind !== 'approval') ?? first);

      const { prompt, values } = next;
      await this.#agent.run(id, 'answer', prompt.id);
      const hasAnswer = Object.keys(values).length > 0;
      const form = new PromptForm(this.#agent, id, prompt, { values });
      const missing = await unlessClosed(form.submit('supplied'));
      if (missing && !(missing instanceof Error)) return this.#ask(form, missing);
      if (missing && hasAnswer) return this.#goOnAfter(missing);
    }
  }

  /** A prompt that has an answer given ahead comes first, as the call may end at one that has none. */
  #nextToAnswer(prompts: readonly OpenPrompt[]): { prompt: OpenPrompt; values: Values } | undefined {
    const answerable = prompts.filter((prompt) => !isForHumansOnly(prompt));
    for (const prompt of answerable) {
      const values = this.#answers.takeFor(prompt);
      if (Object.keys(values).length > 0) return { prompt, values };
    }

    return answerable[0] && { prompt: answerable[0], values: {} };
  }

  /** An answer that came second ends the call, because the run goes on with another than the agent believes. */
  #goOnAfter(closing: Error | false | undefined): Promise<ToolReply> {
    if (!(closing instanceof AlreadyAnswered)) return this.advance();

    // A client may send a round again, and then meets its own answer.
    const { origin, by } = closing.answer;
    if (origin === 'mcp' && identityOf(by) === identityOf(this.#agent.client.user)) return this.advance();

    return this.#report({ problems: [closing.message], isBare: false });
  }

  async #ask(form: PromptForm, missing: MissingFields): Promise<ToolReply> {
    const { prompt, filling } = form;
    if (missing.fields.some(isForHumansOnly)) return this.#referToPerson(prompt);
    if (!this.#mayAsk('form')) return this.#report({ promptId: prompt.id, missing, notes: missing.problems });

    // A wrong answer may have used up the prompt's attempts.
    const run = await this.#agent.runs.get(this.#state.run);
    if (!findPrompt(run, prompt.id)) return this.advance();

    const lead = await outputOf(this.#agent, run.id, this.#state.shown, run.lastEvent, LONGEST_LEAD);
    form.show(missing.fields);
    const elicitation = await elicitationFor(form, missing, lead.trim(), this.#round.can.isOld);
    return this.#question(elicitation, run.lastEvent, {
      prompt: prompt.id,
      fields: missing.fields.flatMap(({ name, kind }) => (kind === 'pause' && prompt.kind === 'form' ? [] : name)),
      filling,
    });
  }

  /** Sends the user to the browser for a prompt. An approval is only reported, since someone else must give it. */
  async #referToPerson(prompt: OpenPrompt): Promise<ToolReply> {
    // Discard any answer that the agent sent for this prompt, so that it is not reported as unused.
    this.#answers.takeFor(prompt);
    if (prompt.kind === 'approval' || !this.#mayAsk('url'))
      return this.#report({ promptId: prompt.id, needsPerson: true });

    const run = await this.#agent.runs.get(this.#state.run);
    const message = `${run.command} asks for ${quote(prompt.label)}. Answer it in your browser, so that the agent does not see it.`;
    const asked = { prompt: prompt.id, fields: undefined, filling: {} };
    const link = { mode: 'url', message, url: this.#agent.urlOf(run) } as ElicitRequestParams;
    return this.#question(link, run.lastEvent, asked);
  }

  #mayAsk(mode: 'form' | 'url'): boolean {
    return this.#options.asks && this.#round.can[mode] && this.#state.rounds < this.#round.mostRounds;
  }

  #question(params: ElicitRequestParams, shown: number, asked: CallState['asked']): InputRequiredResult {
    const state = { ...this.#state, shown, asked, rounds: this.#state.rounds + 1, progress: this.#watcher.progress };

    return {
      resultType: 'input_required',
      inputRequests: { [QUESTION]: { method: 'elicitation/create', params } },
      requestState: sealState(this.#agent, this.#round.tool, state),
    };
  }

  async #report({ notes = [], ...options }: Omit<ReportOptions, 'after' | 'canAsk'>): Promise<CallToolResult> {
    const run = await this.#agent.run(this.#state.run, 'read');
    return reportOn(this.#agent, run, {
      isBare: this.#options.isBare,
      ...options,
      notes: [...notes, ...this.#answers.notesOnUnused(run)],
      canAsk: this.#round.can.form,
      after: this.#state.after,
    });
  }
}

export function promptsForPeople({ prompts }: RunRecord): string[] {
  return prompts.filter(isForHumansOnly).map(({ id }) => id);
}

/** Somebody may have answered the prompt elsewhere meanwhile. That error is given as a value. */
function unlessClosed(pending: Promise<MissingFields | undefined>): Promise<MissingFields | Error | undefined> {
  return pending.catch((error: unknown) => (hasCode(error, 'prompt_closed') ? error : Promise.reject(error)));
}
