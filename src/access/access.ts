import type { AccessRequest, RunAction } from '../app/config/web-config.ts';
import { CuecardError } from '../base/errors.ts';
import type { Actor } from '../command/actor.ts';
import type { LoadedCommand } from '../command/load.ts';
import { ADMIN, hasRole, isAdmin } from '../command/roles.ts';
import { mayApprove } from '../run/model/approval.ts';
import { AlreadyAnswered, runNotFound } from '../run/model/errors.ts';
import { identityOf, withoutRoles } from '../run/model/people.ts';
import { type AnswerRecord, hasEnded, type OpenPrompt, type RunRecord } from '../run/model/record.ts';
import type { RunRow, Viewer } from '../run/model/store.ts';
import { findPrompt } from '../run/model/wait.ts';
import type { AccessContext } from './context.ts';
import { explainDenial, forbidden } from './denials.ts';
import { type ExposedCommand, listExposed, loadExposed } from './exposure.ts';
import { actionFor, actionOf, allowedActions, approvalsFor, isAllowed, maySkip, type RunOperation } from './rules.ts';
import { type CheckedRun, RunAttributeLoader } from './run-attributes.ts';

interface Abilities {
  /** The ids of the open prompts that this user may answer or decide. */
  answer: string[];
  /** The ids of the sleeps that this user may skip. */
  skip: string[];
  /** Whether they may send a message to one of its open callbacks. */
  signal: boolean;
  /** Whether they may retry the failed items of its batches, whenever its status permits. */
  retryItems: boolean;
  /** Whether they may start its rollback, whenever its status permits. */
  rollBack: boolean;
}

/** A run's record as one user sees it. */
export interface UserRun extends RunRecord {
  /** What this user may do with it, whenever its status permits. */
  allowed: RunAction[];
  /** What `allowed` is too coarse for. Set for a run that has waits, batches or a rollback. */
  can?: Abilities;
  /** Set if a failure or a cancel rolls it back: by itself, or when somebody asks. */
  rollbackMode?: 'auto' | 'ask';
  /** The stack trace of a failed run, for administrators. */
  stack?: string;
  /** Set for a failed run that has acted on a rejected approval: the decision, which a retry does not ask for again. */
  standingRejection?: AnswerRecord;
  /** Set for a run whose step's results cannot be reused: why it can only be retried afresh. */
  needsFreshRetry?: string;
}

/** What one user may do, for the length of a request. It applies exposure, roles and `web.authorize` together. */
export class Access {
  readonly user: Actor;

  readonly #context: AccessContext;
  readonly #attributes: RunAttributeLoader;

  constructor(context: AccessContext, user: Actor) {
    this.user = user;
    this.#context = context;
    this.#attributes = new RunAttributeLoader(context, user);
  }

  /** The commands that the user may start. */
  async commands(): Promise<ExposedCommand[]> {
    const exposed = await listExposed(this.#context.runtime, this.#context.logError, this.#context.audience);

    return filterAsync(
      exposed,
      ({ name, roles }) => hasRole(this.user, roles) && this.#authorize({ action: 'start', command: name }),
    );
  }

  /** Loads a command, or throws if the user may not start it. Call `assertInput` too, once the input is known. */
  async command(name: string): Promise<LoadedCommand> {
    const command = await loadExposed(this.#context.runtime, name, this.#context.audience);
    const { name: own, roles } = command.spec;
    if (!hasRole(this.user, roles)) throw forbidden(`start ${own}`, roles);
    if (!(await this.#authorize({ action: 'start', command: own }))) throw forbidden(`start ${own}`);

    return command;
  }

  async assertInput({ spec }: LoadedCommand, input: AccessRequest['input']): Promise<void> {
    if (!(await this.#authorize({ action: 'start', command: spec.name, input })))
      throw forbidden(`start ${spec.name} with this input`);
  }

  /**
   * Finds a run, or throws if the operation is denied. A run that the user may not read is reported as not found.
   * An answer or a search is about the prompt `promptId`, or else about the first.
   */
  async run(id: string, operation: RunOperation, promptId?: string): Promise<RunRow> {
    const row = await this.#context.runs.find(id);
    if (!(await this.may('read', row))) throw runNotFound(id);

    const prompt = ['answer', 'search'].includes(operation) ? (findPrompt(row, promptId) ?? row.prompts[0]) : undefined;
    if (operation === 'read' || (await this.may(operation, row, prompt))) return row;

    throw await this.#denial(operation, row, prompt);
  }

  /** As `run`, for answering a prompt. The action is `approve` for an approval, and `answer` for any other. */
  async prompt(id: string, promptId: string): Promise<RunRow> {
    const { runs } = this.#context;
    const row = await runs.find(id);
    if (!(await this.may('read', row))) throw (await this.#lostDecision(row, promptId)) ?? runNotFound(id);

    const prompt = findPrompt(row, promptId);
    const action = prompt ? actionFor(prompt) : 'answer';
    if (await this.may(action, row, prompt)) return row;

    throw prompt ? await this.#denial(action, row, prompt) : await runs.whyClosed(id, promptId);
  }

  /** For a run that `run(id, 'skip')` has found. Throws unless the wait is an open sleep that the user may skip. */
  assertSkip({ waits }: Pick<RunRecord, 'waits'>, waitId: string): void {
    const sleep = waits.find(({ id, kind }) => id === waitId && kind === 'timer');
    if (!sleep)
      throw new CuecardError('wait_closed', 'That is not an open sleep. Read the run again to see where it stands.');
    if (!maySkip(this.user, sleep)) throw forbidden('skip this sleep', [ADMIN]);
  }

  /** With a `prompt`, whether the operation is allowed on that one. Without, whether it is on any. */
  async may(operation: RunOperation, run: CheckedRun, prompt?: OpenPrompt): Promise<boolean> {
    const narrowed = prompt ? { ...run, prompts: [prompt] } : run;
    if (!isAllowed(this.user, operation, await this.#attributes.of(narrowed, operation))) return false;
    if (this.#outlastsServer(operation, run)) return false;

    for (const candidate of this.#promptsInQuestion(operation, narrowed))
      if (await this.#authorizeOn(actionOf(operation), run, candidate)) return true;

    return false;
  }

  /** Narrows a store query to the user's runs. Undefined for an administrator, who sees all. */
  async viewer(): Promise<Viewer | undefined> {
    if (isAdmin(this.user)) return undefined;

    const { entries } = await this.#context.runtime.catalogue.directory();
    const barredCommands = entries.flatMap(({ summary }) => (hasRole(this.user, summary.roles) ? [] : summary.name));
    return { identity: identityOf(this.user), roles: this.user.roles ?? [], barredCommands };
  }

  /** Keeps the runs on which the action is allowed. The store cannot call `web.authorize`, so its lists pass here. */
  filter<Run extends CheckedRun>(action: RunAction, runs: Run[]): Promise<Run[]> {
    return filterAsync(
      runs,
      async (run) => (await this.may('read', run)) && (action === 'read' || this.may(action, run)),
    );
  }

  /** The user's view of a run. The caller must have checked that they may read it. */
  async show(run: Pick<RunRow, 'id' | 'rollbackMode'>): Promise<UserRun> {
    return this.showRecord(await this.#context.runs.get(run.id), run);
  }

  /** As `show`, for a record that is already loaded. */
  async showRecord(record: RunRecord, { rollbackMode }: Pick<RunRow, 'rollbackMode'>): Promise<UserRun> {
    const byRules = allowedActions(this.user, await this.#attributes.of(record));
    const allowed = await filterAsync(byRules, (action) => this.may(action, record));
    const can = await this.#abilities(record);
    const stack = record.error && isAdmin(this.user) && (await this.#context.runs.store.runs.find(record.id))?.stack;
    const standingRejection = await this.#context.runs.standingRejection(record);
    const needsFreshRetry = await this.#context.runs.distrustOf(record);

    return {
      ...record,
      allowed,
      ...(can && { can }),
      ...(rollbackMode && { rollbackMode }),
      ...(stack ? { stack } : {}),
      ...(standingRejection && { standingRejection }),
      ...(needsFreshRetry && { needsFreshRetry }),
    };
  }

  /** For a route or a page that is about no command. `route` is its method and its path as declared. */
  async mayOpen(route: string, roles?: readonly string[]): Promise<boolean> {
    return hasRole(this.user, roles) && this.#authorize({ action: 'open', route });
  }

  /** As `mayOpen`, but it throws. */
  async assertOpen(route: string, roles?: readonly string[]): Promise<void> {
    if (!(await this.mayOpen(route, roles))) throw forbidden('open this', hasRole(this.user, roles) ? [] : roles);
  }

  async #abilities(run: RunRecord): Promise<Abilities | undefined> {
    const { prompts, waits, batches, rollback } = run;
    if (waits.length === 0 && batches.length === 0 && !rollback) return undefined;

    const answerable = await filterAsync(prompts, (prompt) => this.may(actionFor(prompt), run, prompt));
    const sleeps = waits.filter((wait) => maySkip(this.user, wait));

    return {
      answer: answerable.map(({ id }) => id),
      skip: sleeps.length > 0 && (await this.may('skip', run)) ? sleeps.map(({ id }) => id) : [],
      signal: waits.some(({ kind }) => kind === 'callback') && (await this.may('signal', run)),
      retryItems: batches.length > 0 && (await this.may('retryItems', run)),
      rollBack: rollback !== null && (await this.may('rollBack', run)),
    };
  }

  /** A temporary server ends with its run, so it would stop before it had finished any work on one that has ended. */
  #outlastsServer(operation: RunOperation, { status }: CheckedRun): boolean {
    const { guest } = this.#context;
    if (!guest) return false;

    const reopens =
      operation === 'retry' || operation === 'rollBack' || (operation === 'retryItems' && hasEnded(status));
    return operation === 'delete' || (reopens && !guest.onward);
  }

  /** What `web.authorize` is shown as `run.prompt`. One that it accepts is enough. */
  #promptsInQuestion(operation: RunOperation, run: CheckedRun): (OpenPrompt | null)[] {
    if (operation === 'signal' || operation === 'skip') return [null];

    const isAboutApprovals = operation === 'approve' || operation === 'read';
    const isAboutQuestions = operation === 'answer' || operation === 'search';
    const fitting = isAboutApprovals
      ? approvalsFor(this.user, run)
      : run.prompts.filter(({ kind }) => isAboutQuestions && kind !== 'approval');

    return fitting.length > 0 ? fitting : [run.prompts[0] ?? null];
  }

  async #denial(operation: RunOperation, row: RunRow, prompt: OpenPrompt | undefined): Promise<CuecardError> {
    const attributes = await this.#attributes.of(prompt ? { ...row, prompts: [prompt] } : row, operation);

    return explainDenial(this.user, operation, row.rootCommand ?? row.command, attributes);
  }

  /** An approver can read a run only until somebody decides. They still learn who did, and nothing else. */
  async #lostDecision(row: RunRow, promptId: string): Promise<CuecardError | undefined> {
    const cause = await this.#context.runs.whyClosed(row.id, promptId);
    const roles = cause instanceof AlreadyAnswered ? cause.answer.roles : undefined;
    const wasAsked = roles && mayApprove(this.user, { roles }, row.createdBy);

    return wasAsked && (await this.#authorizeOn('read', row, row.prompt)) ? cause : undefined;
  }

  async #authorizeOn(action: RunAction, run: CheckedRun, prompt: OpenPrompt | null): Promise<boolean> {
    if (!this.#context.runtime.config.web?.authorize) return true;

    const { id, command, status, origin, createdBy, input } = run;
    const rootCommand = await this.#attributes.rootCommandOf(run);

    return this.#authorize({
      action,
      command,
      ...(rootCommand && { rootCommand }),
      run: { id, status, origin, createdBy: withoutRoles(createdBy), input, prompt },
    });
  }

  async #authorize(request: Omit<AccessRequest, 'user'>): Promise<boolean> {
    const { config, hooks } = this.#context.runtime;
    const authorize = config.web?.authorize;
    const { guest, skipsHook } = this.#context;
    if (!authorize || guest?.user === this.user || skipsHook) return true;

    return (
      (await hooks.runAlone({ title: 'web.authorize' }, () => authorize({ ...request, user: this.user }))) === true
    );
  }
}

async function filterAsync<Item>(items: Item[], test: (item: Item) => boolean | Promise<boolean>): Promise<Item[]> {
  const kept: Item[] = [];
  for (const item of items) if (await test(item)) kept.push(item);

  return kept;
}
