/** How the text of an argument or option is read. */
export type InputType = 'string' | 'integer' | 'number' | 'bigint' | 'boolean';

/** What arguments and options have in common, as plain data. */
export interface InputSpec {
  name: string;
  description: string;
  type: InputType;
  required: boolean;
  /** Whether it takes several values. */
  list: boolean;
  /** Left out for a secret. A bigint is given as its digits. */
  default?: string | number | boolean | (string | number | boolean)[];
  choices?: (string | number)[];
  /** The environment variable that supplies it when it is not given. */
  env?: string;
  secret: boolean;
  /** What Tab offers besides the choices. `custom` is a function of the author's. */
  complete?: 'file' | 'directory' | 'custom';
}

export type ArgumentSpec = InputSpec;

export interface OptionSpec extends InputSpec {
  /** Other names, without dashes. One letter makes a short option. */
  aliases: string[];
  /**
   * `switch`: on or off. `count`: how often it is given. `value`: takes a value.
   * `optional`: `true` when given alone, else its value.
   */
  mode: 'switch' | 'count' | 'value' | 'optional';
  /** Whether the commands nested under this one take it too. */
  global: boolean;
  conflicts: string[];
  implies: Record<string, string | number | boolean>;
}

/** A command's metadata, apart from its code: all that lists, help, completion and forms need. */
export interface CommandSpec {
  name: string;
  description: string;
  arguments: ArgumentSpec[];
  options: OptionSpec[];
  aliases: string[];
  hidden: boolean;
  tags: string[];
  /** Empty if every user may run it. */
  roles: string[];
  usage: string[];
  help: string;
  examples: { command: string; description: string }[];
  /** Whether it is a flow, made of steps. */
  flow: boolean;
  /** Whether its runs are recorded even in a terminal. */
  recorded: boolean;
  /** Whether options that it does not know become arguments. */
  passThrough: boolean;
}
