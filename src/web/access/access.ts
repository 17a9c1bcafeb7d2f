import type { AccessRequest, RunAction } from '../../app/config/web-config.ts';
import type { CuecardError } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { hasRole, isAdmin } from '../../command/roles.ts';
import { promptClosed, runNotFound } from '../../run/model/errors.ts';
import { identityOf, withoutRoles } from '../../run/model/people.ts';
import type { RunRecord } from '../../run/model/record.ts';
import type { RunRow, Viewer } from '../../run/model/store.ts';
import { type Audience, listExposed, loadExposed } from '../exposure.ts';
import type { ExposedCommand, RunResponse } from '../responses.ts';
import type { Site } from '../site.ts';
import { Facts, type RunHeading } from './facts.ts';
import { forbidden, refusalOf } from './refusals.ts';
import { allowedActions } from './rules.ts';

/** `door` is set for an agent. Through `stdio` it has the rights of a terminal, so the hook is not asked. */
type Premises = Pick<Site, 'runtime' | 'runs' | 'logError' | 'visit'> & { door?: 'mcp' | 'stdio' };

/** What one user may do, for the length of a request. It applies exposure, roles and `web.authorize` together. */
export class Access {
  readonly user: Actor;

  readonly #site: Premises;
  readonly #facts: Facts;

  constructor(site: Premises, user: Actor) {
    this.user = user;
    this.#site = site;
    this.#facts = new Facts(site, user, this.#audience);
  }

  /** The commands that they may start. */
  async commands(): Promise<ExposedCommand[]> {
    const exposed = await listExposed(this.#site.runtime, this.#site.logError, this.#audience);

    return filter(
      exposed,
      ({ name, roles }) => hasRole(this.user, roles) && this.#ask({ action: 'start', command: name }),
    );
  }

  /** Loads a command that they may start, or refuses. Ask `startWith` too, once the input is known. */
  async command(name: string): Promise<LoadedCommand> {
    const command = await loadExposed(this.#site.runtime, name, this.#audience);
    const { name: own, roles } = command.spec;
    if (!hasRole(this.user, roles)) throw forbidden(`start ${own}`, roles);
    if (!(await this.#ask({ action: 'start', command: own }))) throw forbidden(`start ${own}`);

    return command;
  }

  async startWith({ spec }: LoadedCommand, input: AccessRequest['input']): Promise<void> {
    if (!(await this.#ask({ action: 'start', command: spec.name, input })))
      throw forbidden(`start ${spec.name} with this input`);
  }

  /** Finds a run in order to do something with it, or refuses. One that they may not read does not exist. */
  async run(id: string, action: RunAction): Promise<RunRow> {
    const row = await this.#site.runs.find(id);
    if (!(await this.may('read', row))) throw runNotFound(id);
    if (action === 'read' || (await this.may(action, row))) return row;

    throw await this.#refusal(action, row);
  }

  /** As `run`, in order to answer a prompt, which may be an approval. */
  async prompt(id: string, promptId: string): Promise<RunRow> {
    const row = await this.run(id, 'read');
    const isOpen = row.prompt?.id === promptId;
    const action = isOpen && row.prompt?.kind === 'approval' ? 'approve' : 'answer';
    if (await this.may(action, row)) return row;

    throw isOpen ? await this.#refusal(action, row) : promptClosed();
  }

  async may(action: RunAction, run: RunHeading): Promise<boolean> {
    if (!allowedActions(this.user, await this.#facts.of(run, action)).includes(action)) return false;

    const { id, command, status, origin, createdBy, input, prompt } = run;
    return this.#ask({
      action,
      command,
      run: { id, status, origin, createdBy: withoutRoles(createdBy), input, prompt },
    });
  }

  /** Narrows a query of the store to their runs. Undefined for an administrator, who has all. */
  async viewer(): Promise<Viewer | undefined> {
    if (isAdmin(this.user)) return undefined;

    const { entries } = await this.#site.runtime.catalogue.directory();
    const barredCommands = entries.flatMap(({ summary }) => (hasRole(this.user, summary.roles) ? [] : summary.name));
    return { identity: identityOf(this.user), roles: this.user.roles ?? [], barredCommands };
  }

  /** Those of some runs that they may do something with. The store cannot ask the hook, so its lists go through here. */
  only<Run extends RunHeading>(action: RunAction, runs: Run[]): Promise<Run[]> {
    return filter(runs, async (run) => (await this.may('read', run)) && (action === 'read' || this.may(action, run)));
  }

  /** The record of a run that has been checked, with what they may do. An administrator gets its stack trace. */
  async show(id: string): Promise<RunResponse> {
    return this.showRecord(await this.#site.runs.get(id));
  }

  /** As `show`, for a record that has been read. */
  async showRecord(record: RunRecord): Promise<RunResponse> {
    const byRules = allowedActions(this.user, await this.#facts.of(record));
    const allowed = await filter(byRules, (action) => this.may(action, record));
    const stack = record.error && isAdmin(this.user) && (await this.#site.runs.store.runs.find(record.id))?.stack;

    return { ...record, allowed, ...(stack ? { stack } : {}) };
  }

  /** For a route or a page that is about no command. `route` is its method and its path as declared. */
  async mayOpen(route: string, roles?: readonly string[]): Promise<boolean> {
    return hasRole(this.user, roles) && this.#ask({ action: 'open', route });
  }

  /** As `mayOpen`, but it refuses. */
  async open(route: string, roles?: readonly string[]): Promise<void> {
    if (!(await this.mayOpen(route, roles))) throw forbidden('open this', hasRole(this.user, roles) ? [] : roles);
  }

  get #audience(): Audience {
    return this.#site.door ? 'mcp' : 'web';
  }

  async #refusal(action: RunAction, row: RunRow): Promise<CuecardError> {
    return refusalOf(this.user, action, row.command, await this.#facts.of(row, action));
  }

  async #ask(request: Omit<AccessRequest, 'user'>): Promise<boolean> {
    const { config, hooks } = this.#site.runtime;
    const authorize = config.web?.authorize;
    const { visit } = this.#site;
    // A temporary server ends with its run, so it could not see a retry through.
    if (visit && ((request.action === 'retry' && !visit.onward) || request.action === 'delete')) return false;
    if (!authorize || visit?.user === this.user || this.#site.door === 'stdio') return true;

    return (
      (await hooks.runAlone({ title: 'web.authorize' }, () => authorize({ ...request, user: this.user }))) === true
    );
  }
}

async function filter<Item>(items: Item[], test: (item: Item) => boolean | Promise<boolean>): Promise<Item[]> {
  const kept: Item[] = [];
  for (const item of items) if (await test(item)) kept.push(item);

  return kept;
}
