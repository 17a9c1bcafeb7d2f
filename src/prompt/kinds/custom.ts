import { CuecardError, messageOf } from '../../base/errors.ts';
import type { Json } from '../../base/json.ts';
import type { Styled } from '../../output/styled.ts';
import type { CustomDescription } from '../description.ts';
import type { PromptOptions } from '../options.ts';
import { buildRequest, type FieldRequest, optionsOf, type Siblings } from '../pipeline.ts';
import type { KeyPress, TerminalPart } from '../question.ts';
import { Refusal } from '../reading.ts';
import { sendRequest } from '../request.ts';

/** A kind of prompt of your own. `Value` and `Props` must be plain JSON. */
export interface PromptDefinition<Value, Props, State> {
  kind: string;
  /**
   * Reads a raw value: text from a flag, a pipe or line mode, or whatever its own parts submit. It must take its own
   * result too. What it throws is shown as the refusal.
   */
  read(raw: unknown, props: Props): Value | Promise<Value>;
  /** The answer in words. */
  summarize?(value: NoInfer<Value>, props: Props): string;
  /** Its widget, as pure functions. Enter submits `value(state)`. Without one, the terminal asks for text. */
  terminal?: {
    initial(props: Props, fallback: NoInfer<Value> | undefined): State;
    update(state: State, key: KeyPress, props: Props): NoInfer<State>;
    view(state: State, props: Props, room: { columns: number; rows: number }): readonly (string | Styled)[];
    value(state: State, props: Props): unknown;
    /** A short note on its keys. */
    help?: string;
  };
  /** A JavaScript module that imports nothing, and default-exports `mount(element, context)`. Without one, the browser asks for text. */
  browser?: URL;
}

export type CustomOptions<Value, Props, Result> = PromptOptions<Value, Result> &
  (undefined extends Props ? { props?: Props } : { props: Props });

/** Asks a prompt of a custom kind. It also serves as the `kind` of a form's field. */
export interface CustomPrompt<Value, Props> {
  <Result = Value>(
    prompt: CustomOptions<Value, Props, Result> | (undefined extends Props ? string : never),
  ): Promise<NoInfer<Result>>;
  /** Internal: builds this kind's field for `form()`. */
  readonly field: unknown;
}

/** Adds a kind of prompt, and gives the function that asks it. */
export function definePrompt<Value, Props = undefined, State = unknown>(
  definition: PromptDefinition<Value, Props, State>,
): CustomPrompt<Value, Props> {
  const {
    kind: type,
    read,
    summarize = (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value)),
    terminal,
    browser,
  } = definition;
  if (typeof type !== 'string' || !/^[a-z][\w-]*$/i.test(type) || typeof read !== 'function') {
    throw new CuecardError('prompt_invalid', "definePrompt() needs a kind, such as 'rating', and a read() function.");
  }

  function field(options: CustomOptions<Value, Props, unknown>, siblings: Siblings): FieldRequest {
    const props = options.props as Props;
    const asJson = (value: unknown): Json => JSON.parse(JSON.stringify(value ?? null));

    return buildRequest<Value>(options, siblings, () => ({
      keys: { props: ['object', 'list', 'string', 'number', 'boolean'] },
      describe: (common) => ({
        kind: 'custom',
        ...common,
        type,
        props: asJson(props),
        default: asJson(options.default) ?? undefined,
        hasBrowserPart: Boolean(browser),
      }),
      read: (raw) => (raw === undefined ? undefined : refusing(() => read(raw, props))),
      reread: (value) => refusing(() => read(value, props)),
      summarize: (value) => summarize(value, props),
      needsAnswer: true,
      customKinds: new Map([[type, { terminal: terminal && ((prompt) => bind(terminal, prompt)), browser }]]),
    }));
  }

  const ask = <Result>(prompt: string | CustomOptions<Value, Props, Result>): Promise<Result> =>
    sendRequest(() => field(optionsOf(prompt), undefined));
  return Object.assign(ask, { field });
}

async function refusing<Value>(read: () => Value | Promise<Value>): Promise<Value> {
  try {
    return await read();
  } catch (error) {
    throw new Refusal(messageOf(error));
  }
}

function bind<Value, Props, State>(
  terminal: NonNullable<PromptDefinition<Value, Props, State>['terminal']>,
  prompt: CustomDescription,
): TerminalPart<State> {
  const props = (prompt.props ?? undefined) as Props;

  return {
    initial: terminal.initial(props, prompt.default as Value | undefined),
    update: (state, key) => terminal.update(state, key, props),
    view: (state, room) => terminal.view(state, props, room),
    value: (state) => terminal.value(state, props),
    help: terminal.help,
  };
}
