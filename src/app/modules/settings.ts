import type { Token } from '../../container/keys.ts';

/** The dotted paths into an object of settings, such as `smtp.host`. */
type PathIn<Values> = {
  [Key in keyof Values & string]: Values[Key] extends readonly unknown[]
    ? Key
    : Values[Key] extends object
      ? Key | `${Key}.${PathIn<Values[Key]>}`
      : Key;
}[keyof Values & string];

export interface SettingsOptions<Path extends string = string> {
  /** The environment variable that sets a setting. Its text is read as the kind of the default. */
  env?: { readonly [Name in Path]?: string };
  /** The settings that are masked in `config:show`, and in all that a run stores or serves. */
  secrets?: readonly Path[];
}

export interface Settings extends Token<object>, SettingsOptions {
  readonly defaults: object;
}

/** A module's default config. Give it to the module as `settings`, and `inject()` it for the values in force. */
export function defineSettings<Values extends object>(
  defaults: Values,
  options: SettingsOptions<PathIn<NoInfer<Values>>> = {},
): Token<Readonly<Values>> {
  const settings = { ...options, kind: 'token', name: 'the settings', defaults } as const;

  return settings;
}

export function isSettings(token: Token<object>): token is Settings {
  return 'defaults' in token;
}
