import { hasCode } from '../base/errors.ts';
import type { Actor } from '../command/actor.ts';
import { ADMIN, isAdmin } from '../command/roles.ts';
import { identityOf } from '../run/model/people.ts';
import type { RunRecord } from '../run/model/record.ts';
import type { RunRow } from '../run/model/store.ts';
import type { AccessContext } from './context.ts';
import { type Audience, loadExposed } from './exposure.ts';
import { isStarter, type RunAttributes, type RunOperation, runsCode } from './rules.ts';

/** The fields that a permission check reads. Both a run's row and its record have them, but only a row has `rootCommand`. */
export type CheckedRun = Pick<
  RunRecord,
  'id' | 'command' | 'status' | 'origin' | 'createdBy' | 'input' | 'prompts' | 'parentId'
> &
  Partial<Pick<RunRow, 'rootCommand'>>;

/** Looks up what the rules need, for one user. It loads a command once, and only where the answer depends on it. */
export class RunAttributeLoader {
  readonly #context: AccessContext;
  readonly #user: Actor;
  readonly #roles = new Map<string, readonly string[]>();
  readonly #exposed = new Map<string, boolean>();
  readonly #roots = new Map<string, string | undefined>();

  constructor(context: AccessContext, user: Actor) {
    this.#context = context;
    this.#user = user;
  }

  /** With an `operation`, the attributes are valid for that one only. */
  async of(run: CheckedRun, operation?: RunOperation): Promise<RunAttributes> {
    const { id, createdBy, prompts } = run;
    const isOrdinary = !isAdmin(this.#user);
    const isOwn = isStarter(this.#user, run);
    const needsExposure = (isOwn || !isOrdinary) && (!operation || runsCode(operation));
    const needsDecisions = isOrdinary && !isOwn && (!operation || operation === 'read');

    return {
      createdBy,
      prompts,
      roles: isOrdinary && isOwn ? await this.#rolesOf((await this.rootCommandOf(run)) ?? run.command) : [],
      isExposed: needsExposure && (this.#context.guest?.user === this.#user || (await this.#mayContinue(run))),
      hasDecided: needsDecisions && (await this.#context.runs.store.runs.hasDecided(id, identityOf(this.#user))),
    };
  }

  /** Undefined for a run without a parent. */
  async rootCommandOf({ id, parentId, rootCommand }: CheckedRun): Promise<string | undefined> {
    if (parentId === null || rootCommand !== undefined) return rootCommand ?? undefined;

    // The children of one parent share their root, so a page of them takes one query.
    const root = this.#roots.get(parentId) ?? (await this.#context.runs.store.runs.find(id))?.rootCommand ?? undefined;
    this.#roots.set(parentId, root);

    return root;
  }

  /** A deleted command requires no role. The roles of one that fails to load are unknown, so it requires `admin`. */
  async #rolesOf(name: string): Promise<readonly string[]> {
    const { catalogue } = this.#context.runtime;
    const roles =
      this.#roles.get(name) ??
      (await catalogue
        .findAny(name)
        .then(async (entry) => (await catalogue.load(entry)).spec.roles)
        .catch((error: unknown) => (hasCode(error, 'command_not_found') ? [] : [ADMIN])));
    this.#roles.set(name, roles);

    return roles;
  }

  /** A person may continue an agent's run in the browser, even if its command is exposed only to agents. */
  async #mayContinue(run: CheckedRun): Promise<boolean> {
    const command = (await this.rootCommandOf(run)) ?? run.command;

    return (
      (await this.#isExposed(command, this.#context.audience ?? 'web')) ||
      (run.origin === 'mcp' && this.#isExposed(command, 'mcp'))
    );
  }

  /** A broken command counts as exposed, so that trying to continue its run says what is wrong with it. */
  async #isExposed(name: string, audience: Audience): Promise<boolean> {
    const isExposed =
      this.#exposed.get(`${audience} ${name}`) ??
      (await loadExposed(this.#context.runtime, name, audience).then(
        () => true,
        (error: unknown) => !hasCode(error, 'command_not_found'),
      ));
    this.#exposed.set(`${audience} ${name}`, isExposed);

    return isExposed;
  }
}
