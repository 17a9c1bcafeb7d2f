import type { AccessRequest, RunAction } from '../app/config/web-config.ts';
import type { CuecardError } from '../base/errors.ts';
import type { Actor } from '../command/actor.ts';
import type { LoadedCommand } from '../command/load.ts';
import { hasRole, isAdmin } from '../command/roles.ts';
import { mayApprove } from '../run/model/approval.ts';
import { AlreadyAnswered, runNotFound } from '../run/model/errors.ts';
import { identityOf, withoutRoles } from '../run/model/people.ts';
import type { AnswerRecord, RunRecord } from '../run/model/record.ts';
import type { RunRow, Viewer } from '../run/model/store.ts';
import type { AccessContext } from './context.ts';
import { explainDenial, forbidden } from './denials.ts';
import { type ExposedCommand, listExposed, loadExposed } from './exposure.ts';
import { allowedActions } from './rules.ts';
import { type CheckedRun, RunAttributeLoader } from './run-attributes.ts';

/** A run's record as one user sees it. */
export interface UserRun extends RunRecord {
  /** What this user may do with it, whenever its status permits. */
  allowed: RunAction[];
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

  /** Finds a run, or throws if the action is denied. A run that the user may not read is reported as not found. */
  async run(id: string, action: RunAction): Promise<RunRow> {
    const row = await this.#context.runs.find(id);
    if (!(await this.may('read', row))) throw runNotFound(id);
    if (action === 'read' || (await this.may(action, row))) return row;

    throw await this.#denial(action, row);
  }

  /** As `run`, for answering a prompt. The action is `approve` for an approval, and `answer` for any other. */
  async prompt(id: string, promptId: string): Promise<RunRow> {
    const { runs } = this.#context;
    const row = await runs.find(id);
    if (!(await this.may('read', row))) throw (await this.#lostDecision(row, promptId)) ?? runNotFound(id);

    const isOpen = row.prompt?.id === promptId;
    const action = isOpen && row.prompt?.kind === 'approval' ? 'approve' : 'answer';
    if (await this.may(action, row)) return row;

    throw isOpen ? await this.#denial(action, row) : await runs.whyClosed(id, promptId);
  }

  async may(action: RunAction, run: CheckedRun): Promise<boolean> {
    if (!allowedActions(this.user, await this.#attributes.of(run, action)).includes(action)) return false;

    return this.#authorizeOn(action, run);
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
  async show(id: string): Promise<UserRun> {
    return this.showRecord(await this.#context.runs.get(id));
  }

  /** As `show`, for a record that is already loaded. */
  async showRecord(record: RunRecord): Promise<UserRun> {
    const byRules = allowedActions(this.user, await this.#attributes.of(record));
    const allowed = await filterAsync(byRules, (action) => this.may(action, record));
    const stack = record.error && isAdmin(this.user) && (await this.#context.runs.store.runs.find(record.id))?.stack;
    const standingRejection = await this.#context.runs.standingRejection(record);
    const needsFreshRetry = await this.#context.runs.distrustOf(record);

    return {
      ...record,
      allowed,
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

  async #denial(action: RunAction, row: RunRow): Promise<CuecardError> {
    return explainDenial(this.user, action, row.command, await this.#attributes.of(row, action));
  }

  /** An approver can read a run only until somebody decides. They still learn who did, and nothing else. */
  async #lostDecision(row: RunRow, promptId: string): Promise<CuecardError | undefined> {
    const cause = await this.#context.runs.whyClosed(row.id, promptId);
    const roles = cause instanceof AlreadyAnswered ? cause.answer.roles : undefined;
    const wasAsked = roles && mayApprove(this.user, { roles }, row.createdBy);

    return wasAsked && (await this.#authorizeOn('read', row)) ? cause : undefined;
  }

  #authorizeOn(action: RunAction, run: CheckedRun): Promise<boolean> {
    const { id, command, status, origin, createdBy, input, prompt } = run;

    return this.#authorize({
      action,
      command,
      run: { id, status, origin, createdBy: withoutRoles(createdBy), input, prompt },
    });
  }

  async #authorize(request: Omit<AccessRequest, 'user'>): Promise<boolean> {
    const { config, hooks } = this.#context.runtime;
    const authorize = config.web?.authorize;
    const { guest, skipsHook } = this.#context;
    // A temporary server ends with its run, so it would stop before a retry had finished.
    if (guest && ((request.action === 'retry' && !guest.onward) || request.action === 'delete')) return false;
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
