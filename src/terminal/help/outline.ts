import { listOf, shellWord } from '../../base/wording.ts';
import { optionTitle } from '../../command/inputs.ts';
import type { CommandSpec, InputSpec, OptionSpec } from '../../command/spec.ts';
import type { HelpPage } from './page.ts';

export interface Term {
  term: string;
  meaning: string;
}

export type Section = { title: string } & ({ text: string } | { code: Term[] } | { terms: Term[] });

export interface Outline {
  title: string;
  summary: string;
  sections: Section[];
}

export function outlineOf(page: HelpPage): Outline {
  const { application, program, command, group, commands, globalOptions } = page;
  const globals = { title: 'Global options', terms: globalOptions.map(optionTerm) };

  if (command) {
    const { sections, ...heading } = outlineOfCommand(page, command);
    return {
      ...heading,
      sections: [...sections, { title: 'Commands', terms: commands.map(commandTerm) }, globals].filter(hasContent),
    };
  }

  const usage = {
    title: 'Usage',
    code: [
      { term: [program, ...group.split(':').filter(Boolean), '<command> [options]'].join(' ').trim(), meaning: '' },
    ],
  };
  const sections = [
    usage,
    ...groupSections(commands, group),
    globals,
    { title: '', text: group ? '' : application.help },
  ];
  const title = `${application.name} ${application.version}`.trim();

  return { title, summary: group ? '' : application.description, sections: sections.filter(hasContent) };
}

export function outlineOfCommand({ program, isOnlyCommand, application }: HelpPage, command: CommandSpec): Outline {
  const start = isOnlyCommand ? program : `${program} ${command.name}`.trim();
  const complete = (line: string): string => {
    if (line === program || line.startsWith(`${program} `)) return line;

    const isNamed = [command.name, ...command.aliases].some((name) =>
      [name, name.replaceAll(':', ' ')].some((each) => `${line} `.startsWith(`${each} `)),
    );
    return isNamed && !isOnlyCommand ? `${program} ${line}`.trim() : /^[-<[]/.test(line) ? `${start} ${line}` : line;
  };
  const usage = command.usage.length > 0 ? command.usage.map(complete) : [[start, ...usageWords(command)].join(' ')];

  const sections: Section[] = [
    { title: 'Usage', code: usage.map((term) => ({ term, meaning: '' })) },
    { title: 'Aliases', text: command.aliases.join(', ') },
    {
      title: 'Arguments',
      terms: command.arguments.map((argument) => ({ term: argument.name, meaning: meaningOf(argument) })),
    },
    { title: 'Options', terms: command.options.map(optionTerm) },
    { title: 'Details', text: command.help || (isOnlyCommand ? application.help : '') },
    {
      title: 'Examples',
      code: command.examples.map((example) => ({ term: complete(example.command), meaning: example.description })),
    },
  ];
  const title = isOnlyCommand ? `${application.name} ${application.version}`.trim() : command.name;

  return {
    title,
    summary: command.description || (isOnlyCommand ? application.description : ''),
    sections: sections.filter(hasContent),
  };
}

/** Commands without a group come first, then each group under its name. */
function groupSections(commands: CommandSpec[], within: string): Section[] {
  const depth = within ? within.split(':').length + 1 : 1;
  const groups = new Map<string, Term[]>([['', []]]);
  const parents = new Set(
    commands
      .map(({ name }) => name.split(':'))
      .flatMap((parts) => (parts.length > depth ? parts.slice(0, depth).join(':') : [])),
  );

  for (const command of commands) {
    const head = command.name.split(':').slice(0, depth).join(':');
    const group = parents.has(head) ? head : '';
    const terms = groups.get(group) ?? [];
    terms.push(commandTerm(command));
    groups.set(group, terms);
  }

  return [...groups].map(([group, terms]) => ({ title: group || 'Commands', terms }));
}

function commandTerm({ name, description, aliases }: CommandSpec): Term {
  return {
    term: name,
    meaning: [description, aliases.length > 0 ? `(alias: ${aliases.join(', ')})` : ''].join(' ').trim(),
  };
}

function usageWords({ options, arguments: expected }: CommandSpec): string[] {
  const required = options
    .filter((option) => option.required)
    .map((option) => optionTitle(option.name) + valueMark(option));
  const words = expected.map(({ name, list, required: isRequired }) => {
    const word = `<${name}>${list ? '...' : ''}`;

    return isRequired ? word : `[${word}]`;
  });

  return [...required, ...(options.length > required.length ? ['[options]'] : []), ...words];
}

function optionTerm(option: OptionSpec): Term {
  const isNegatable = option.mode === 'switch' && option.default === true;
  const names = [
    ...option.aliases.toSorted((first, second) => first.length - second.length).map(optionTitle),
    isNegatable ? `--[no-]${option.name}` : optionTitle(option.name),
  ];

  return { term: names.join(', ') + valueMark(option), meaning: meaningOf(option) };
}

function valueMark({ mode, type }: OptionSpec): string {
  const placeholder = `<${type === 'string' ? 'value' : type}>`;

  return { switch: '', count: '', value: `=${placeholder}`, optional: `[=${placeholder}]` }[mode];
}

function meaningOf(input: InputSpec | OptionSpec): string {
  const option = 'mode' in input ? input : undefined;
  const defaults = [input.default ?? []].flat().map((value) => shellWord(String(value)));
  const implied = Object.entries(option?.implies ?? {}).map(
    ([name, value]) => `--${name}${value === true ? '' : `=${value}`}`,
  );

  const notes = [
    !option && input.type !== 'string' && input.type,
    option?.required && 'required',
    (option?.list || option?.mode === 'count') && 'repeatable',
    input.choices && `one of: ${input.choices.join(', ')}`,
    defaults.length > 0 && `default: ${defaults.join(', ')}`,
    input.env && `env: ${input.env}`,
    option?.conflicts.length && `not with ${listOf(option.conflicts.map(optionTitle), 'or')}`,
    implied.length > 0 && `implies ${implied.join(', ')}`,
  ].filter(Boolean);

  return [input.description, notes.length > 0 ? `(${notes.join('; ')})` : ''].join(' ').trim();
}

function hasContent(section: Section): boolean {
  return ('text' in section ? section.text.trim() : 'code' in section ? section.code : section.terms).length > 0;
}
