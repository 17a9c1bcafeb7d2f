// Prompts for shell scripts. The question is drawn on the terminal, and stdout gets only the answer.

import type { AppRuntime } from '../../app/runtime.ts';
import { refuseInput } from '../../base/errors.ts';
import type { Interceptor } from '../../cli/intercept.ts';
import { defineCommand } from '../../command/define.ts';
import type { CommandSource } from '../../command/definition.ts';
import type { CommandIO } from '../../command/io.ts';
import { emit } from '../../output/channel.ts';
import type { Style } from '../../output/events.ts';
import { styleProblem } from '../../output/styled.ts';
import { confirm } from '../../prompt/kinds/confirm.ts';
import { multiselect, select } from '../../prompt/kinds/select.ts';
import { password, text } from '../../prompt/kinds/text.ts';
import { wantsResult } from '../../run/index.ts';

const LABEL = { description: 'The question', prompt: false } as const;
const CHOICES = {
  description: 'What to choose from. Without any, the lines of stdin',
  list: true,
  required: false,
} as const;
const COMMON = {
  hint: { description: 'A note under the question' },
  name: { description: 'The name for an answer given ahead, in place of the label with hyphens' },
} as const;
const REQUIRED = { type: 'boolean', description: 'Refuse an empty answer' } as const;
const TYPED = {
  ...COMMON,
  placeholder: { description: 'Shown while nothing is typed' },
  required: REQUIRED,
  validate: { description: "Rules, such as 'min:3|max:20'" },
} as const;
const DEFAULT = { description: 'The answer when none is typed' } as const;
const LOOKS = ['bold', 'dim', 'italic', 'underscore', 'reverse', 'strikethrough'] as const;

export function promptCommands(runtime: AppRuntime): CommandSource[] {
  const load = () => import('../../cli/process/script-prompts.ts');
  const interceptorFor =
    (source: CommandSource): Interceptor =>
    async (request) =>
      (await load()).askForScript(runtime, source, request);

  const questions: CommandSource[] = [
    defineCommand({
      signature: 'prompt:text | Ask for a line of text, and print it',
      arguments: { label: LABEL },
      options: { default: DEFAULT, ...TYPED },
      handle: async (io) => print(io, await text(settingsOf(io, io.options()))),
    }),
    defineCommand({
      signature: 'prompt:password | Ask for a secret without showing it, and print it',
      arguments: { label: LABEL },
      options: TYPED,
      handle: async (io) => print(io, await password(settingsOf(io, io.options()))),
    }),
    defineCommand({
      signature: 'prompt:confirm | Ask yes or no, and exit with 0 or 1',
      arguments: { label: LABEL },
      options: { default: { ...DEFAULT, choices: ['yes', 'no'], default: 'no' }, ...COMMON },
      handle: async (io) =>
        (await confirm({ ...settingsOf(io, io.options()), default: io.option('default') === 'yes' })) ? 0 : 1,
    }),
    defineCommand({
      signature: 'prompt:select | Ask for one of several options, and print it',
      arguments: { label: LABEL, options: CHOICES },
      options: { default: DEFAULT, ...COMMON },
      async handle(io) {
        const options = await (await load()).choicesFor(io.argument('options'), [io.option('default') ?? []].flat());
        return print(io, await select({ ...settingsOf(io, io.options()), options }));
      },
    }),
    defineCommand({
      signature: 'prompt:multiselect | Ask for any of several options, and print one a line',
      arguments: { label: LABEL, options: CHOICES },
      options: {
        default: { description: 'An option that starts out chosen', list: true },
        required: REQUIRED,
        ...COMMON,
      },
      async handle(io) {
        const options = await (await load()).choicesFor(io.argument('options'), io.option('default'));
        return print(io, await multiselect({ ...settingsOf(io, io.options()), options }));
      },
    }),
  ];

  return [
    ...questions.map((source) => Object.assign(source, { intercept: interceptorFor(source) })),
    styleCommand(runtime),
  ];
}

function styleCommand(runtime: AppRuntime): CommandSource {
  return defineCommand({
    signature: 'prompt:style | Print coloured text {text* : Joined with spaces}',
    options: {
      fg: { description: 'The colour: a name such as red or bright-red, or #rrggbb' },
      bg: { description: 'The background colour' },
      ...(Object.fromEntries(LOOKS.map((look) => [look, { type: 'boolean' }])) as Record<
        (typeof LOOKS)[number],
        { type: 'boolean' }
      >),
    },
    help: `Colour is left out where stdout is not a terminal. ${runtime.hasOption('ansi') ? 'Add --ansi' : 'Set FORCE_COLOR=1'} to keep it inside $(…).`,
    handle(io) {
      const options = LOOKS.filter((look) => io.option(look));
      const style = { fg: io.option('fg')?.toLowerCase(), bg: io.option('bg')?.toLowerCase(), options } as Style;
      const problem = styleProblem(style);
      if (problem) refuseInput(problem);

      emit({
        kind: 'text',
        stream: 'stdout',
        spans: [{ ...style, text: io.argument('text').join(' ') }, { text: '\n' }],
      });
    },
  });
}

/** Picks the prompt's own options, leaving out the application's global ones. */
function settingsOf<Options extends object>(
  io: { argument(name: 'label'): string },
  options: Options,
): Options & { label: string } {
  const own = Object.entries(options).filter(([name]) => name === 'default' || name in TYPED);

  return { ...(Object.fromEntries(own) as Options), label: io.argument('label') };
}

/** The answer is what the script is there for, so even `--quiet` prints it. */
function print<Answer extends string | string[]>(io: Pick<CommandIO, 'line'>, answer: Answer): Answer {
  if (!wantsResult()) for (const line of [answer].flat()) io.line(line, 'quiet');

  return answer;
}
