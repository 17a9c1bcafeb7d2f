import { disguisedOption, lookAlikeNote, opensCurlyQuote, withPlainDashes } from '../base/look-alikes.ts';
import { didYouMean, quote } from '../base/wording.ts';
import { optionTitle } from './inputs.ts';
import type { CommandSpec, OptionSpec } from './spec.ts';

/** Values by name, as they were given: not yet converted, checked or filled in. */
export type GivenValues = Map<string, unknown>;

export interface ParsedArgv {
  /** The command's arguments and options. */
  given: GivenValues;
  /** The built-in options, such as `--json`. */
  builtIn: GivenValues;
  /** Parse errors. They are collected, not thrown, because `--help` must work on a line with mistakes. */
  problems: string[];
  /** The words that are not options. */
  words: string[];
  /** Set if the line ends in an option that still needs its value. */
  awaiting?: OptionSpec;
}

type Syntax = Pick<CommandSpec, 'arguments' | 'options' | 'passThrough'>;

interface Flag {
  option: OptionSpec;
  values: GivenValues;
}

/** Whether a word is an option. A lone dash and a negative number are values. */
export function isOptionWord(word: string): boolean {
  return word.length > 1 && word.startsWith('-') && !/^-\.?\d/.test(word);
}

/** Parses a command line. A command's own option shadows a built-in one of the same name, except `--help`. */
export function parseArgv(argv: readonly string[], syntax: Syntax, builtIns: readonly OptionSpec[] = []): ParsedArgv {
  return new ArgvReader(argv, syntax, builtIns).read();
}

class ArgvReader {
  readonly #parsed: ParsedArgv = { given: new Map(), builtIn: new Map(), problems: [], words: [] };
  readonly #flags = new Map<string, Flag>();
  readonly #argv: readonly string[];
  readonly #syntax: Syntax;
  #position = 0;

  constructor(argv: readonly string[], syntax: Syntax, builtIns: readonly OptionSpec[]) {
    this.#argv = argv;
    this.#syntax = syntax;

    for (const option of builtIns) this.#register(option, this.#parsed.builtIn);
    const help = this.#flags.get('help');
    for (const option of syntax.options) this.#register(option, this.#parsed.given);
    if (help) this.#flags.set('help', help);
  }

  read(): ParsedArgv {
    let optionsEnded = false;

    while (this.#position < this.#argv.length) {
      const word = this.#argv[this.#position++] as string;

      if (optionsEnded) this.#parsed.words.push(word);
      else if (word === '--') optionsEnded = true;
      else if (this.#optionMeantBy(word)) this.#refuseDisguised(word);
      else if (!isOptionWord(word)) this.#parsed.words.push(word);
      else if (word.startsWith('--')) this.#readLong(word);
      else this.#readCluster(word);
    }

    this.#bindArguments();
    return this.#parsed;
  }

  #register(option: OptionSpec, values: GivenValues): void {
    for (const name of [option.name, ...option.aliases]) this.#flags.set(name, { option, values });
  }

  /** For a word that starts with a typographic dash, the known option or switches that it looks like. */
  #optionMeantBy(word: string): string | undefined {
    const name = disguisedOption(word);
    if (!name) return undefined;
    if (name.length > 1 && (this.#flags.has(name) || this.#flags.has(name.replace(/^no-/, '')))) return `--${name}`;

    return [...name].every((letter) => this.#flags.has(letter)) ? `-${name}` : undefined;
  }

  #refuseDisguised(word: string): void {
    const [typed = ''] = word.split('=');
    const note = lookAlikeNote(typed, this.#optionMeantBy(word));

    this.#parsed.problems.push(`${quote(typed)} only looks like an option.${note}`);
  }

  #readLong(word: string): void {
    const equals = word.indexOf('=');
    const name = word.slice(2, equals < 0 ? undefined : equals);
    const attached = equals < 0 ? undefined : word.slice(equals + 1);
    const flag = this.#flags.get(name);
    const negated = name.startsWith('no-') ? this.#flags.get(name.slice(3)) : undefined;

    if (flag && (name.length > 1 || name === flag.option.name)) this.#take(flag, attached);
    else if (!negated || negated.option.mode === 'value') this.#refuseUnknown(word, `--${name}`);
    else if (attached !== undefined) this.#parsed.problems.push(`--${name} takes no value.`);
    else negated.values.set(negated.option.name, negated.option.mode === 'count' ? 0 : false);
  }

  #readCluster(word: string): void {
    const found: [Flag, string | undefined][] = [];

    for (let index = 1; index < word.length; index++) {
      const flag = this.#flags.get(word.charAt(index));
      if (!flag) {
        this.#refuseUnknown(word, `-${String.fromCodePoint(word.codePointAt(index) ?? 0)}`);
        return;
      }

      const rest = word.slice(index + 1);
      const takesRest = rest.startsWith('=') || flag.option.mode === 'value' || flag.option.mode === 'optional';
      found.push([flag, takesRest && rest ? rest.replace(/^=/, '') : undefined]);
      if (takesRest) break;
    }

    for (const [flag, attached] of found) this.#take(flag, attached);
  }

  #take({ option, values }: Flag, attached: string | undefined): void {
    const earlier = values.get(option.name);

    if (option.mode === 'count') {
      values.set(option.name, attached ?? Number(earlier ?? 0) + 1);
      return;
    }

    const value = attached ?? (option.mode === 'value' ? this.#nextValue(option) : true);
    if (value === undefined) return;

    if (opensCurlyQuote(String(value).replace(/^[^=\s]+=/, ''), this.#argv.slice(this.#position))) {
      const problem = 'has curly quotes, which do not keep words together. Type straight quotes instead.';
      this.#parsed.problems.push(`${optionTitle(option.name)} ${problem}`);
    }

    if (option.list && Array.isArray(earlier)) earlier.push(value);
    else values.set(option.name, option.list ? [value] : value);
  }

  #nextValue(option: OptionSpec): string | undefined {
    const next = this.#argv[this.#position];
    if (next !== undefined && !isOptionWord(next) && !this.#optionMeantBy(next)) {
      this.#position++;
      return next;
    }

    const title = optionTitle(option.name);
    const advice = next === undefined ? '' : ` For one that starts with a dash, write ${title}=<value>.`;
    this.#parsed.problems.push(`${title} needs a value.${advice}`);
    if (next === undefined) this.#parsed.awaiting = option;

    return undefined;
  }

  #refuseUnknown(word: string, title: string): void {
    if (this.#syntax.passThrough) {
      this.#parsed.words.push(word);
      return;
    }

    const [typed = ''] = word.replace(/^--?/, '').split('=');
    const longNames = [...this.#flags.keys()].filter((name) => name.length > 1);
    const plain = withPlainDashes(typed);
    const advice =
      lookAlikeNote(typed, this.#flags.has(plain) ? `--${plain}` : undefined) || didYouMean(typed, longNames, '--');
    this.#parsed.problems.push(`There is no option ${quote(title)}.${advice}`);
  }

  #bindArguments(): void {
    const { words, given, problems } = this.#parsed;
    const expected = this.#syntax.arguments;

    for (const [index, { name, list }] of expected.slice(0, words.length).entries()) {
      given.set(name, list ? words.slice(index) : words[index]);
    }
    if (words.length <= expected.length || expected.at(-1)?.list) return;

    const takes = expected.length === 0 ? 'none' : `only ${expected.map(({ name }) => `<${name}>`).join(' ')}`;
    const advice = lookAlikeNote(words[expected.length] ?? '') || lookAlikeNote(words.join(' '), '');
    problems.push(`Unexpected argument ${quote(words[expected.length])}: the command takes ${takes}.${advice}`);
  }
}
