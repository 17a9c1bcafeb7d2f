import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError } from '../base/errors.ts';
import { Flow } from '../command/define.ts';
import { currentInvocation, refuseLastForm, undoMethodOf } from '../run/index.ts';
import { Installation } from './installation.ts';
import type { AllValues } from './page.ts';
import type { PageStep } from './pages.ts';
import { askPage, tryNext } from './show-page.ts';

/** The base class of an installer's flow. `addSteps` adds a step and an undo method for each page. */
export abstract class InstallerFlow extends Flow<Record<string, unknown>, Record<string, unknown>> {
  /** The values of the pages that are done, by step. */
  pages: Record<string, AllValues> = {};

  readonly #invocation = currentInvocation();
  readonly #placed: readonly PageStep[];
  readonly #installation: Installation;

  constructor(placed: readonly PageStep[], lockFile: string | URL) {
    super();
    const { context, spec, caller } = this.#invocation;
    if (caller) throw new CuecardError('call_failed', `${spec.name} is an installer, which needs a run of its own.`);

    this.#placed = placed;
    this.#installation = new Installation(context.host as AppRuntime, spec.name, lockFile);
  }

  static addSteps(prototype: InstallerFlow, pages: readonly PageStep[]): void {
    for (const placed of pages) {
      Object.assign(prototype, {
        [placed.step](this: InstallerFlow) {
          return this.#visit(placed);
        },
        [undoMethodOf(placed.step)](this: InstallerFlow) {
          return this.#leave(placed);
        },
      });
    }
  }

  promptFlowSteps(): string[] {
    return this.#placed.map(({ step }) => step);
  }

  override async promptFlowReset(): Promise<void> {
    const allValues = this.#allValues();
    await this.#assertLatestRun();

    for (const placed of this.#placed.toReversed()) await this.#undo(placed);
    for (const { page } of this.#placed.toReversed()) await page.reset?.(allValues, this);
  }

  async #visit(placed: PageStep): Promise<void> {
    const before = this.#allValues();
    const { page } = placed;
    await this.#assertLatestRun();

    if (!page.when || (await page.when(before))) await this.#complete(placed, before);
    if (placed !== this.#placed.at(-1)) return;

    this.#installation.finish(this.#invocation.context.recorder.runId);
    this.success(`${(this.#invocation.context.host as AppRuntime).home.name} is installed.`);
  }

  async #complete(placed: PageStep, before: AllValues): Promise<void> {
    const { page, step } = placed;

    // Record this effect even without a hook: Back calls a step's undo method only if the step has recorded work.
    await this.once('initialize', async () => void (await page.initialize?.(before, this)));
    const values = await askPage(placed, before);
    await this.#assertLatestRun();

    const refusal = await this.once('next', async () => {
      const found = await tryNext(page, values, before, this);
      if (!found) this.pages = { ...this.pages, [step]: values };

      return found;
    });
    if (refusal) await refuseLastForm(this.#invocation.context, refusal);
  }

  /** Back calls this for the open page, whose `back` runs, and for the finished one before it, which is undone. */
  async #leave(placed: PageStep): Promise<void> {
    await this.#assertLatestRun();

    if (Object.hasOwn(this.pages, placed.step)) await this.#undo(placed);
    else await placed.page.back?.(this.#allValues(), this);
  }

  async #undo({ page, step }: PageStep): Promise<void> {
    const { [step]: values, ...rest } = this.pages;
    if (!values) return;

    await page.undo?.(values as never, this.#allValues(), this);
    this.pages = rest;
  }

  #allValues(): AllValues {
    return Object.assign({}, ...Object.values(this.pages));
  }

  #assertLatestRun(): Promise<void> {
    return this.#installation.assertLatestRun(this.#invocation.context.recorder.runId);
  }
}
