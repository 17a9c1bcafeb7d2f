import { Access } from '../access/access.ts';
import { loadExposed } from '../access/exposure.ts';
import { isStarter, type RunOperation } from '../access/rules.ts';
import type { AppRuntime } from '../app/runtime.ts';
import { warn } from '../app/warn.ts';
import { hasCode, messageOf } from '../base/errors.ts';
import type { Actor } from '../command/actor.ts';
import type { ClientSession, Runs } from '../run/index.ts';
import { runNotFound } from '../run/model/errors.ts';
import { identityOf, withoutRoles } from '../run/model/people.ts';
import type { RunRecord } from '../run/model/record.ts';
import type { RunFilter, RunRow } from '../run/model/store.ts';

/** The user whom an agent acts for, and how the agent is connected. */
export interface Caller {
  user: Actor;
  /** True on stdio, where the agent has a terminal's rights: roles and `web.authorize` do not apply. */
  isLocal: boolean;
  /** Where the browser app is, without a slash at the end. */
  consoleUrl: string;
}

const MAX_LISTED = 20;

/** What an agent may do, for the length of one request. */
export class Agent {
  readonly runtime: AppRuntime;
  readonly runs: Runs;
  readonly caller: Caller;
  readonly access: Access;
  readonly client: ClientSession;

  constructor(runtime: AppRuntime, runs: Runs, caller: Caller) {
    const site = { runtime, runs, logError: (error: unknown) => warn(messageOf(error)) };

    this.runtime = runtime;
    this.runs = runs;
    this.caller = caller;
    this.access = new Access({ ...site, audience: 'mcp', skipsHook: caller.isLocal }, caller.user);
    this.client = {
      user: caller.isLocal ? withoutRoles(caller.user) : caller.user,
      origin: 'mcp',
      processCapture: 'take',
    };
  }

  /** An agent reaches only its own user's runs of its own tools, even if that user is an administrator. */
  async run(id: string, operation: RunOperation, promptId?: string): Promise<RunRecord> {
    const row = await this.access.run(id, 'read');
    if (!(await this.#isOwn(row))) throw runNotFound(id);
    if (operation !== 'read') await this.access.run(id, operation, promptId);

    return this.runs.get(id);
  }

  /** The latest runs that agents have started for this user, or the latest children of one. */
  async latestRuns(parent?: string): Promise<RunRow[]> {
    const viewer = { identity: identityOf(this.caller.user), roles: [], barredCommands: [] };
    const filter: RunFilter =
      parent === undefined ? { origin: 'mcp', parentId: null } : { parentId: (await this.run(parent, 'read')).id };
    const found = await this.access.filter('read', await this.runs.list({ ...filter, viewer, limit: MAX_LISTED }));
    const own = await Promise.all(found.map((run) => this.#isOwn(run)));

    return found.filter((_, index) => own[index]);
  }

  urlOf({ id }: Pick<RunRecord, 'id'>): string {
    return `${this.caller.consoleUrl}/runs/${id}`;
  }

  async #isOwn(run: RunRow): Promise<boolean> {
    if (!isStarter(this.caller.user, run)) return false;

    return loadExposed(this.runtime, run.rootCommand ?? run.command, 'mcp').then(
      () => true,
      (error: unknown) => !hasCode(error, 'command_not_found'),
    );
  }
}
