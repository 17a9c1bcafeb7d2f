import { shownPath } from '../../app/lookup/command-file.ts';
import { countOf } from '../../base/wording.ts';
import type { CommandIO } from '../../command/io.ts';
import { servingLines } from '../listen.ts';
import type { ServerReport } from '../processes/messages.ts';
import { describeRestart } from '../processes/restarts.ts';
import type { CodeProblem } from '../watch-state.ts';

type Printer = Pick<CommandIO, 'line' | 'warn' | 'error'>;

/** What `--watch` says in the terminal. It repeats nothing that a reload has left as it was, except for errors. */
export class Reporter {
  /** The last sign-in link that was printed, and the name of the cookie that it sets. */
  signInLink: string | undefined;
  linkedCookie: string | undefined;

  readonly #io: Printer;
  readonly #address: string;
  readonly #basePath: string;
  readonly #failureLink: string;
  #warnings: string[] = [];
  #hasServed = false;

  constructor(io: Printer, address: string, basePath: string, failureLink: string) {
    this.#io = io;
    this.#address = address;
    this.#basePath = basePath;
    this.#failureLink = failureLink;
  }

  ready({ name, link, cookie, warnings }: ServerReport, changed: string[], problems: CodeProblem[]): void {
    for (const warning of warnings) if (!this.#warnings.includes(warning)) this.#io.warn(warning);
    for (const problem of problems) this.#io.error([problem.message, ...whereabouts(problem)].join('\n'));
    this.#warnings = warnings;

    if (this.#hasServed) this.#io.line(changed.length > 0 ? `Reloaded for ${describeFiles(changed)}` : 'Restarted');
    if (!this.#hasServed || link) this.#io.line(servingLines(name, this.#address, this.#basePath, link), 'quiet');
    if (!this.#hasServed) this.#io.line('Watching for changes');
    this.#hasServed = true;

    if (!link) return;
    this.signInLink = link;
    this.linkedCookie = cookie;
  }

  /** The server has printed the message itself. */
  failed(problems: CodeProblem[], isOldServing: boolean): void {
    for (const problem of problems) if (problem.place) this.#io.error(whereabouts(problem).join('\n'));

    if (isOldServing) this.#io.warn('Not reloaded. The last version that started is served until this is fixed.');
    else this.#io.line(`The server starts once this is fixed. See the error at ${this.#failureLink}`, 'quiet');
  }

  died(pid: number | undefined, how: string, delay: number): void {
    this.#io.warn(`The server's process ${pid} ${how}. ${describeRestart(delay)}`);
  }

  lingering(pid: number | undefined): void {
    this.#io.line(`The process ${pid} goes on with the earlier code until its steps and requests have ended.`);
  }

  killed(pid: number | undefined): void {
    this.#io.warn(`The server's process ${pid} did not stop in time, and was killed.`);
  }
}

function whereabouts({ place, excerpt }: CodeProblem): string[] {
  return [place && `At ${place}`, excerpt].filter((each) => each !== null);
}

function describeFiles([first = '', ...others]: string[]): string {
  return others.length > 0 ? `${shownPath(first)} and ${countOf(others.length, 'other file')}` : shownPath(first);
}
