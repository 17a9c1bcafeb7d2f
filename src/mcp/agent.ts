import type { RunAction } from '../app/config/web-config.ts';
import type { Core } from '../app/core.ts';
import { warn } from '../app/warn.ts';
import type { Actor } from '../command/actor.ts';
import { hasCode, messageOf } from '../errors.ts';
import { runNotFound } from '../run/holding/recovery.ts';
import type { Attendance } from '../run/host.ts';
import { identityOf, withoutRoles } from '../run/people.ts';
import type { RunRecord } from '../run/record.ts';
import type { Runs } from '../run/runs.ts';
import { Access } from '../web/access/access.ts';
import { isStarter } from '../web/access/rules.ts';
import { loadExposed } from '../web/exposure.ts';

/** Whom an agent acts for, and how it has come. */
export interface Caller {
  user: Actor;
  /** On stdio it has the rights of a terminal, where neither roles nor `web.authorize` count. */
  isLocal: boolean;
  /** Where the browser app is, without a slash at the end. */
  consoleUrl: string;
}

const MOST_LISTED = 20;

/** What an agent may do, for the length of one request. */
export class Agent {
  readonly core: Core;
  readonly runs: Runs;
  readonly caller: Caller;
  readonly access: Access;
  readonly attendance: Attendance;

  constructor(core: Core, runs: Runs, caller: Caller) {
    const site = { core, runs, logError: (error: unknown) => warn(messageOf(error)) };

    this.core = core;
    this.runs = runs;
    this.caller = caller;
    this.access = new Access({ ...site, door: caller.isLocal ? 'stdio' : 'mcp' }, caller.user);
    this.attendance = { user: caller.isLocal ? withoutRoles(caller.user) : caller.user, origin: 'mcp', strays: 'take' };
  }

  /** An agent reaches only its own user's runs of its own tools, even if that user is an administrator. */
  async run(id: string, action: RunAction): Promise<RunRecord> {
    const row = await this.access.run(id, 'read');
    if (!(await this.#isOwn(row))) throw runNotFound(id);
    if (action !== 'read') await this.access.run(id, action);

    return this.runs.get(id);
  }

  /** The latest that agents have started for its user. */
  async latestRuns(): Promise<RunRecord[]> {
    const viewer = { identity: identityOf(this.caller.user), roles: [], barredCommands: [] };
    const found = await this.access.only('read', await this.runs.list({ origin: 'mcp', viewer, limit: MOST_LISTED }));
    const own = await Promise.all(found.map((run) => this.#isOwn(run)));

    return found.filter((_, index) => own[index]);
  }

  urlOf({ id }: Pick<RunRecord, 'id'>): string {
    return `${this.caller.consoleUrl}/runs/${id}`;
  }

  async #isOwn(run: Pick<RunRecord, 'createdBy' | 'command'>): Promise<boolean> {
    if (!isStarter(this.caller.user, run)) return false;

    return loadExposed(this.core, run.command, 'mcp').then(
      () => true,
      (error: unknown) => !hasCode(error, 'command_not_found'),
    );
  }
}
