import { withEnvironment } from '../../access/environment.ts';
import type { AppRuntime } from '../../app/runtime.ts';
import { systemUser } from '../../app/system-user.ts';
import type { BrowserLink } from '../../app/wiring.ts';
import { defer } from '../../base/deferred.ts';
import { messageOf } from '../../base/errors.ts';
import type { GivenValues } from '../../command/argv.ts';
import { addImplied } from '../../command/fill-in.ts';
import type { LoadedCommand } from '../../command/load.ts';
import { isOnlyIncomplete, type ResolvedInput, resolveInput, valuesByName } from '../../command/resolve.ts';
import { type Tone, textEvent } from '../../output/events.ts';
import type { FrontEnd } from '../../prompt/question.ts';
import type { ClientSession } from '../../run/index.ts';
import type { Outcome } from '../../run/model/outcome.ts';
import { TerminalGuest } from './guest.ts';
import { startTemporaryServer, type TemporaryServer } from './server.ts';

/** These continue another run, which is already recorded, so their own run is not. */
const CONTINUING = ['runs:resume', 'runs:retry', 'runs:rollback'];

/** Lets a browser on this machine join in the runs of a command line. */
export class TemporaryLink implements BrowserLink {
  readonly #runtime: AppRuntime;
  readonly #frontEnd: Pick<FrontEnd, 'emit'>;
  readonly #guest = new TerminalGuest(systemUser());
  #server: Promise<TemporaryServer> | undefined;
  /** Settles once there is a run to show, or once it is clear that there will be none. */
  readonly #hasRun = defer();

  constructor(runtime: AppRuntime, frontEnd: Pick<FrontEnd, 'emit'>) {
    this.#runtime = runtime;
    this.#frontEnd = frontEnd;
  }

  /** A failure is only printed, because the prompt can still be answered in the terminal. */
  async share(runId: string): Promise<void> {
    this.#add(runId);
    await this.#showLink('Continue in a browser on this machine').catch((error: unknown) =>
      this.#print(messageOf(error), 'error'),
    );
  }

  async run({ command: given, given: values, raw, client }: Parameters<BrowserLink['run']>[0]): Promise<Outcome> {
    const isContinuing = given.isBuiltIn && CONTINUING.includes(given.definition.signature?.split(' ')[0] ?? '');
    const command = { ...given, spec: { ...given.spec, recorded: !isContinuing } };
    const outcome = defer<Outcome>();
    let started: Promise<void> | undefined;

    const start = (input: ResolvedInput): Promise<void> => {
      started ??= this.#runtime.launch({ command, input, client: this.#outputOnly(client) }).then((run) => {
        void run.outcome.then(outcome.resolve);
        return Promise.race([this.#hasRun.promise, run.outcome.then(() => {})]);
      }, outcome.reject);

      return started;
    };

    try {
      const input = await resolveInput(command, values, { env: this.#runtime.env, raw });
      this.#guest.onRequest = () => start(input);
    } catch (error) {
      if (!isOnlyIncomplete(error)) throw error;
      this.#offerForm(command, values, start);
    }

    await this.#showLink(`Open this link to run ${command.spec.name}`);
    return outcome.promise;
  }

  async close(): Promise<void> {
    await (await this.#server?.catch(() => undefined))?.close();
  }

  /** The form asks only for what the command line has left out, so no secret that was given there goes to the browser. */
  #offerForm(command: LoadedCommand, given: GivenValues, start: (input: ResolvedInput) => Promise<void>): void {
    const { spec } = command;
    const settled = new Map(given);
    addImplied(spec.options, settled);

    const isOpen = ({ name }: { name: string }): boolean => !settled.has(name);
    const rest = { ...spec, arguments: spec.arguments.filter(isOpen), options: spec.options.filter(isOpen) };

    this.#guest.form = {
      command: withEnvironment(rest, this.#runtime.env),
      start: async (entered) => {
        await start(
          await resolveInput(command, new Map([...valuesByName(command, entered), ...given]), {
            env: this.#runtime.env,
          }),
        );

        return this.#guest.runIds.at(-1) ?? '';
      },
    };
  }

  /** The terminal shows the output, and leaves the prompts to the browser. */
  #outputOnly(client: ClientSession): ClientSession {
    return {
      ...client,
      frontEnd: {
        interactive: true,
        emit: (event) => client.frontEnd?.emit(event),
        ask: async ({ showLink, closed }) => void (await Promise.all([showLink?.(), closed])),
      },
      showLink: async (runId) => this.#add(runId),
      onBegin: (run) => {
        client.onBegin?.(run);
        if (run.runId) this.#add(run.runId);
      },
    };
  }

  #add(runId: string): void {
    if (!this.#guest.runIds.includes(runId)) this.#guest.runIds.push(runId);
    this.#hasRun.resolve();
  }

  async #showLink(message: string): Promise<void> {
    this.#server ??= startTemporaryServer(this.#runtime, this.#guest, (error) =>
      this.#print(messageOf(error), 'error'),
    );
    const { address } = await this.#server;

    this.#print(`${message} (it works once):\n${address}/sign-in?code=${this.#guest.issueCode()}`);
  }

  #print(text: string, tone?: Tone): void {
    this.#frontEnd.emit(textEvent('stderr', `${text}\n`, tone));
  }
}
