import type { Token } from '../../container/keys.ts';

/** The dotted paths into an object of settings, such as `smtp.host`. */
type PathIn<Values> = {
  [Key in keyof Values & string]: Values[Key] extends readonly unknown[]
    ? Key
    : Values[Key] extends object
      ? Key | `${Key}.${PathIn<Values[Key]>}`
      : Key;
}[keyof Values & string];

type ValueAt<Values, Path> = Path extends keyof Values
  ? Values[Path]
  : Path extends `${infer Key extends keyof Values & string}.${infer Rest}`
    ? ValueAt<Values[Key], Rest>
    : never;

/** A default that is undefined or null does not tell its kind, so a variable can only give it text. */
type Variable<Value> = undefined extends Value
  ? NonNullable<Value> extends string
    ? string
    : { error: 'Give this setting a default, so that its variable can be read as that kind.' }
  : null extends Value
    ? Variable<NonNullable<Value> | undefined>
    : string;

export interface SettingsOptions<Values> {
  /** The environment variable that sets a setting. Its text is read as the kind of the default. */
  env?: { readonly [Path in PathIn<Values>]?: Variable<ValueAt<Values, Path>> };
  /** The settings that are masked in `config:show`, and in all that a run stores or serves. */
  secrets?: readonly PathIn<Values>[];
}

export interface Settings extends Token<object> {
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly secrets?: readonly string[];
  readonly defaults: object;
}

/**
 * A module's default config. Give it to the module as `settings`, and `inject()` it to get the effective values.
 *
 * @example
 * ```ts
 * import { defineModule, defineSettings, inject } from 'cuecard';
 *
 * const settings = defineSettings({ host: 'localhost', token: '' }, { env: { token: 'MAIL_TOKEN' }, secrets: ['token'] });
 * export default defineModule({ name: 'mail', settings, boot: () => console.log(inject(settings).host) });
 * ```
 */
export function defineSettings<Values extends object>(
  defaults: Values,
  options: NoInfer<SettingsOptions<Values>> = {},
): Token<Readonly<Values>> {
  const settings = { ...options, kind: 'token', name: 'the settings', defaults } as const;

  return settings;
}

export function isSettings(token: Token<object>): token is Settings {
  return 'defaults' in token;
}
