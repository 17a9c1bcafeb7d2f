import { never } from '../../../base/deferred.ts';
import { CuecardError } from '../../../base/errors.ts';
import { quote } from '../../../base/wording.ts';
import type { PromptDescription } from '../../../prompt/description.ts';
import { prefill } from '../../../prompt/prefill.ts';
import type { Accepted, PromptRequest } from '../../../prompt/request.ts';
import type { OperationRef, PromptRecorder } from '../../journal/recorder.ts';
import { passwordsIn } from '../../model/masking/passwords.ts';
import { showLinkFor } from '../answers/answer-target.ts';
import { OpenQuestion } from '../answers/open-question.ts';
import { approvalNeedsRecord } from '../answers/refusals.ts';
import { type BackPlan, navigationOf, type RootCommand } from '../back.ts';
import type { ExecutionContext } from '../context.ts';
import { beforeNewWork } from '../effects/new-work.ts';
import type { ReplayScope } from '../replay-scope.ts';
import { whileChecking } from '../shared-context.ts';
import { numbered, PromptCounter } from './prompt-counter.ts';
import { PromptWait } from './prompt-wait.ts';
import { waitInQueue } from './queue-wait.ts';
import type { Turn } from './wait-set.ts';
import { abandon } from './watcher.ts';

/** Asks an execution's prompts. Each is replayed from the journal, or else opens a `PromptWait`. */
export class Prompts {
  readonly #context: ExecutionContext;
  readonly #root: RootCommand;
  readonly #arrivedBy: BackPlan | undefined;
  readonly #counter: PromptCounter;

  constructor(context: ExecutionContext, root: RootCommand, arrivedBy: BackPlan | undefined) {
    this.#context = context;
    this.#root = root;
    this.#arrivedBy = arrivedBy;
    this.#counter = new PromptCounter(context.recorder.journal.countPrompts());
  }

  async ask(request: PromptRequest, scope: ReplayScope): Promise<unknown> {
    const { description } = request;
    if (scope.forbidsWaits) {
      const problem = `The prompt ${quote(description.label)} is inside once(), a constructor or another prompt, where it cannot be replayed.`;
      throw new CuecardError('prompt_inside_once', `${problem} Ask it in the step, and use the answer inside.`);
    }
    if (description.kind === 'approval' && !this.#context.recorder.runId)
      throw approvalNeedsRecord(description, this.#context.recorder);

    const operation = scope.nextOperation('prompt', description.name);
    await this.#context.cancellation.throwIfStopped();

    return this.#replayOrOpen(request, scope, operation).finally(() => this.#context.waits.noteValue());
  }

  async #replayOrOpen(asked: PromptRequest, scope: ReplayScope, operation: OperationRef): Promise<unknown> {
    const context = this.#context;
    const { description, identity, timeLimit } = asked;
    const numbering = this.#counter.number(description, operation.recorded?.prompt);
    const recorder = context.recorder.prompt(operation, { description, identity, timeLimit, numbering });
    const inRun = <Result>(work: () => Result): Result => whileChecking(context, () => scope.unjournaled().run(work));

    if (operation.recorded?.result) await context.replay.turnOf(operation.recorded.result.order);
    // A replay that is only to be stopped must get as far as before, even past a prompt that reads otherwise now.
    const isStopping = context.cancellation.pending !== undefined;
    // An approval was given for the answers before it, so it lapses if one of those has had to be asked again.
    const hasLapsed = description.kind === 'approval' && scope.hasFreshAnswer;
    const isRecorded = operation.recorded?.result !== undefined && !hasLapsed;
    const replayed = isRecorded
      ? await context.replay.extendTurn(inRun(() => replayAnswer(asked, recorder, isStopping)))
      : undefined;

    // A prompt that is merely open beside an approval is not one of the answers before it.
    scope.hasFreshAnswer ||= replayed === undefined && operation.recorded?.result !== undefined;
    scope.hasReplayedAnswer ||= replayed !== undefined;
    if (replayed) return this.#consume(numbered(description, numbering), replayed);

    await beforeNewWork(scope, operation.recorded !== undefined);
    scope.endReplay();
    const earlier = recorder.earlierAnswer();
    const { key, refusedValues: refusal } = this.#arrivedBy ?? {};
    // No answer has changed before the prompt that Back returns to, so it keeps even a default that was random.
    const followsDefault = Boolean(earlier?.isDefault) && key !== operation.key;
    const request = earlier ? await inRun(() => prefill(asked, { read: earlier.read, followsDefault })) : asked;
    const opened = request.open ? await inRun(() => request.open?.() ?? request.description) : request.description;
    const isRefused = refusal && key === operation.key && opened.kind === 'form';
    const prompt = numbered(isRefused ? { ...opened, refusal } : opened, numbering);
    await context.cancellation.throwIfStopped();
    // A prompt whose step has ended without it is never asked.
    if (scope.hasEnded) return abandon(scope);

    recorder.renewIfChanged(prompt);

    const { execution, client, starter, permit } = context;
    const navigation = navigationOf(context.recorder, this.#root);
    let turn: Turn | undefined;
    const question = new OpenQuestion({
      onAccept() {
        turn = context.waits.takeTurn();
      },
      prompt,
      request,
      recorder,
      permit,
      inRun,
      // Without a front end, the only local answers are those that the starter supplied.
      localUser: client.frontEnd ? client : starter,
      starter: starter.user,
      back: navigation.back && (() => execution.goBack(recorder.id, client.user, 'back')),
      reset: navigation.reset ? () => execution.goBack(recorder.id, client.user, 'reset') : undefined,
      showLink: showLinkFor(client, execution.runId),
    });
    const wait = new PromptWait(scope, question, recorder);

    const goOn = scope.noteWait();

    try {
      await context.waits.hold(wait, () => wait.present(navigation));
      const answer = await question.answer;

      scope.hasFreshAnswer = true;
      if (!context.recorder.keepsJournal) context.unrecordedSecrets.push(passwordsIn(prompt, answer));
      const result = this.#consume(prompt, answer);
      await turn?.ready;
      await waitInQueue(context);
      // Another execution has the answer by now.
      if (context.cancellation.state === 'suspended') await never();

      return result;
    } catch (error) {
      if (!turn) await wait.fail(error);
      throw error;
    } finally {
      goOn();
      turn?.end();
    }
  }

  /** Once a prompt has its answer, what was supplied for it is used up, whether or not it served. */
  #consume(prompt: PromptDescription, { result }: Accepted): unknown {
    if (prompt.kind === 'approval') return result;

    for (const name of prompt.kind === 'form' ? Object.values(prompt.answerNames) : [prompt.name])
      this.#context.answers.take(name);

    return result;
  }
}

/** The recorded answer, if it was given to the same question and is still on offer. */
async function replayAnswer(
  request: PromptRequest,
  recorder: PromptRecorder,
  inAnyWords: boolean,
): Promise<Accepted | undefined> {
  const recorded = recorder.recordedAnswer();
  const checked = recorded && (await request.replay(recorded.read));
  if (!checked?.accepted || !(inAnyWords || recorder.wasGivenFor(checked))) return undefined;

  recorder.concealPasswords(request.description, checked);
  return checked;
}
