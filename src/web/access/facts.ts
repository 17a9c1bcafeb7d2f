import type { RunAction } from '../../app/config/web-config.ts';
import { hasCode } from '../../base/errors.ts';
import type { Actor } from '../../command/actor.ts';
import { ADMIN, isAdmin } from '../../command/roles.ts';
import { identityOf } from '../../run/model/people.ts';
import type { RunRecord } from '../../run/model/record.ts';
import { type Audience, loadExposed } from '../exposure.ts';
import type { Site } from '../site.ts';
import { CONTINUING, isStarter, type RunFacts } from './rules.ts';

/** What a run's row and its record have in common, and a check needs. */
export type RunHeading = Pick<RunRecord, 'id' | 'command' | 'status' | 'origin' | 'createdBy' | 'input' | 'prompt'>;

/** Looks up what the rules need, for one user. It loads a command once, and only where the answer depends on it. */
export class Facts {
  readonly #site: Pick<Site, 'runtime' | 'runs' | 'visit'>;
  readonly #user: Actor;
  readonly #audience: Audience;
  readonly #roles = new Map<string, readonly string[]>();
  readonly #exposed = new Map<string, boolean>();

  constructor(site: Pick<Site, 'runtime' | 'runs' | 'visit'>, user: Actor, audience: Audience) {
    this.#site = site;
    this.#user = user;
    this.#audience = audience;
  }

  /** With an `action`, the facts are good for that one only. */
  async of(run: RunHeading, action?: RunAction): Promise<RunFacts> {
    const { id, command, createdBy, prompt } = run;
    const isOrdinary = !isAdmin(this.#user);
    const isOwn = isStarter(this.#user, run);
    const needsExposure = (isOwn || !isOrdinary) && (!action || CONTINUING.includes(action));

    return {
      createdBy,
      prompt,
      roles: isOrdinary && isOwn ? await this.#rolesOf(command) : [],
      isExposed: needsExposure && (this.#site.visit?.user === this.#user || (await this.#mayContinue(run))),
      hasDecided: isOrdinary && !isOwn && (await this.#site.runs.store.runs.hasDecided(id, identityOf(this.#user))),
    };
  }

  /** A command that is gone asks for no role. What a broken one asks for is unknown, so it takes the highest. */
  async #rolesOf(name: string): Promise<readonly string[]> {
    const { catalogue } = this.#site.runtime;
    const roles =
      this.#roles.get(name) ??
      (await catalogue
        .findAny(name)
        .then(async (entry) => (await catalogue.load(entry)).spec.roles)
        .catch((error: unknown) => (hasCode(error, 'command_not_found') ? [] : [ADMIN])));
    this.#roles.set(name, roles);

    return roles;
  }

  /** What an agent has started, a person can go on with in the browser. */
  async #mayContinue({ command, origin }: RunHeading): Promise<boolean> {
    return (await this.#isExposed(command, this.#audience)) || (origin === 'mcp' && this.#isExposed(command, 'mcp'));
  }

  /** A broken command counts as exposed, so that trying to continue its run says what is wrong with it. */
  async #isExposed(name: string, audience: Audience): Promise<boolean> {
    const isExposed =
      this.#exposed.get(`${audience} ${name}`) ??
      (await loadExposed(this.#site.runtime, name, audience).then(
        () => true,
        (error: unknown) => !hasCode(error, 'command_not_found'),
      ));
    this.#exposed.set(`${audience} ${name}`, isExposed);

    return isExposed;
  }
}
