import type { AppRuntime } from '../app/runtime.ts';
import { CuecardError } from '../base/errors.ts';
import type { ShellContext } from '../cli/shell/shell.ts';
import { commandsOf, type Target } from './commands.ts';
import type { Shape } from './description.ts';
import { shapeOfInstance } from './instances.ts';
import { Program } from './program.ts';
import type { TargetInvocation } from './run.ts';

const DEEPEST_CONTEXT = 100;

/** The objects that a shell has entered. A returned instance becomes the current object, until `exit`. */
export class ContextStack implements ShellContext {
  readonly #targetInvocation: TargetInvocation;
  readonly #stack: { instance: object; name: string; runtime: AppRuntime }[] = [];
  #debug: boolean | undefined;

  constructor(targetInvocation: TargetInvocation) {
    this.#targetInvocation = targetInvocation;
  }

  get runtime(): AppRuntime {
    return this.#stack.at(-1)?.runtime ?? this.#targetInvocation.host;
  }

  begin(instance: object, wantsStacks: boolean): void {
    const { shape } = this.#targetInvocation.target;
    this.#debug = shape.debug ?? (wantsStacks || undefined);
    this.#push(instance, shape);
  }

  async prompt(): Promise<string> {
    const instance = this.#stack.at(-1)?.instance ?? {};
    const choice: unknown = Reflect.get(instance, 'shellPrompt');
    const chosen: unknown = typeof choice === 'function' ? await choice.call(instance) : choice;

    return typeof chosen === 'string' && chosen ? chosen : `${this.#stack.map(({ name }) => name).join('/')}>`;
  }

  leave(): boolean {
    this.#stack.pop();

    return this.#stack.length > 0;
  }

  #enter(returned: unknown): boolean {
    const shape = shapeOfInstance(returned, this.#targetInvocation.target.classes);
    if (!shape?.methods.length || returned === this.#stack.at(-1)?.instance) return false;
    if (this.#stack.length >= DEEPEST_CONTEXT)
      throw new CuecardError('call_too_deep', `Contexts nest ${DEEPEST_CONTEXT} deep at most. Type exit to leave one.`);

    this.#push(returned as object, shape);
    return true;
  }

  #push(instance: object, shape: Shape): void {
    const { host, target: outer, extra } = this.#targetInvocation;
    const target: Target = {
      shape: { ...shape, debug: shape.debug === false ? false : (this.#debug ?? shape.debug) },
      classes: outer.classes,
      settings: [],
      obtain: () => instance,
      enter: (returned) => this.#enter(returned),
    };

    this.#stack.push({
      instance,
      name: shape.name,
      runtime: new Program(host, '', target, commandsOf(target, '', extra)),
    });
  }
}
