// The types of a command's arguments and options, worked out from its definition.
import type { StandardSchema } from '../prompt/schema.ts';

/** Augment this interface with the types of the options that the config gives to every command. */
// biome-ignore lint/suspicious/noEmptyInterface: applications add their own members.
export interface GlobalOptions {}

type Nothing = Record<never, never>;
type Flatten<Type> = { [Key in keyof Type]: Type[Key] } & {};
type Before<First, Second> = First & Omit<Second, keyof First>;
type Space = ' ' | '\n' | '\t' | '\r';
type Trim<Text> = Text extends `${Space}${infer Rest}` | `${infer Rest}${Space}` ? Trim<Rest> : Text;

type WithoutDescription<Token> = Token extends `${infer Head}${Space}:${Space}${string}` ? Head : Token;

type Tokens<Signature, Found = never> = Signature extends `${string}{${infer Token}}${infer Rest}`
  ? Tokens<Rest, Found | FirstPart<Trim<WithoutDescription<Token>>>>
  : Found;

// A description that itself holds " : " can match more than once. Only the shortest match is the input.
type FirstPart<Token> = Token extends `${string}${Space}:${Space | ''}${string}` ? never : Token;

/** What a signature token says about its input. `filled` means that the input always has a value. */
interface Shape<Name, List, Filled, Switch = false> {
  name: Name;
  list: List;
  filled: Filled;
  switch: Switch;
}

type ValueShape<Name, Default> = Default extends '*' | `[${string}]`
  ? Shape<Name, true, true>
  : Shape<Name, false, Default extends '' ? false : true>;

type ArgumentShape<Token> = Token extends `--${string}`
  ? never
  : Token extends `${infer Name}=${infer Default}`
    ? ValueShape<Name, Default>
    : Token extends `${infer Name}?*` | `${infer Name}[]?`
      ? Shape<Name, true, true>
      : Token extends `${infer Name}*` | `${infer Name}[]`
        ? Shape<Name, true, true>
        : Token extends `${infer Name}?`
          ? Shape<Name, false, false>
          : Shape<Token, false, true>;

type LastName<Names> = Names extends `${string}|${infer Rest}` ? LastName<Rest> : Names;

type OptionShape<Token> = Token extends `--${infer Body}`
  ? Body extends `${infer Names}=${infer Default}`
    ? ValueShape<LastName<Names>, Default>
    : Body extends `${infer Names}[]`
      ? Shape<LastName<Names>, true, true>
      : Shape<LastName<Body>, false, true, true>
  : never;

type ByName<Shapes> = { [Each in Shapes as Each extends { name: infer Name extends string } ? Name : never]: Each };
type Get<From, Key, Otherwise = Nothing> = Key extends keyof From ? NonNullable<From[Key]> : Otherwise;
type SignatureTokens<Declared> = Tokens<Get<Declared, 'signature', ''>>;

interface Primitives {
  string: string;
  integer: number;
  number: number;
  bigint: bigint;
  boolean: boolean;
}

type Widen<Value> = Value extends readonly (infer Item)[]
  ? [Item] extends [never]
    ? string
    : Widen<Item>
  : Value extends number
    ? number
    : Value extends bigint
      ? bigint
      : Value extends boolean
        ? boolean
        : string;

type ItemOf<Spec> = Spec extends { schema: StandardSchema<infer Output> }
  ? Output
  : Spec extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Spec extends { type: infer Type extends keyof Primitives }
      ? Primitives[Type]
      : Spec extends { default: infer Default }
        ? Widen<Default>
        : string;

type IsList<Token, Spec> = Token extends { list: true }
  ? true
  : Spec extends { list: true } | { default: readonly unknown[] }
    ? true
    : false;

type IsFilled<Token, Spec> = Spec extends { required: true } | { default: unknown }
  ? true
  : Spec extends { required: false }
    ? false
    : Get<Token, 'filled', false>;

type ValueOf<Token, Spec> =
  IsList<Token, Spec> extends true
    ? ItemOf<Spec>[]
    : IsFilled<Token, Spec> extends true
      ? ItemOf<Spec>
      : ItemOf<Spec> | undefined;

type OptionValueOf<Token, Spec> = Spec extends { count: true }
  ? number
  : Spec extends { optionalValue: true }
    ? ItemOf<Spec> | boolean
    : Token extends { switch: true }
      ? boolean
      : [Token, Spec] extends [{ name?: never }, { type: 'boolean'; list?: false }]
        ? boolean
        : ValueOf<Token, Spec>;

type ArgumentValues<Shapes, Specs> = {
  -readonly [Name in keyof Shapes | keyof Specs]: ValueOf<Get<Shapes, Name, { filled: true }>, Get<Specs, Name>>;
};

type OptionValues<Shapes, Specs> = {
  -readonly [Name in keyof Shapes | keyof Specs]: OptionValueOf<Get<Shapes, Name>, Get<Specs, Name>>;
};

type OwnOptions<Declared> = OptionValues<ByName<OptionShape<SignatureTokens<Declared>>>, Get<Declared, 'options'>>;

type GlobalNames<Specs> = { [Name in keyof Specs]: Specs[Name] extends { global: true } ? Name : never }[keyof Specs];

type Inherited<Declared> = Declared extends { parent: { definition: infer Parent } }
  ? Inherited<Parent> & Pick<OwnOptions<Parent>, GlobalNames<Get<Parent, 'options'>> & keyof OwnOptions<Parent>>
  : GlobalOptions;

type TraitOptions<Traits> = Traits extends readonly [infer First, ...infer Rest]
  ? OptionValues<Nothing, Get<First, 'options'>> & TraitOptions<Rest>
  : Nothing;

/** A signature of type `string`, not a literal, gives no types for its inputs. */
type Known<Declared, Values> =
  string extends Get<Declared, 'signature', ''> ? Record<string, unknown> : Flatten<Values>;

/** A command's arguments by name, with their types. */
export type ArgumentsOf<Declared> = Known<
  Declared,
  ArgumentValues<ByName<ArgumentShape<SignatureTokens<Declared>>>, Get<Declared, 'arguments'>>
>;

/** A command's own and inherited options by name, with their types. */
export type OptionsOf<Declared> = Known<
  Declared,
  Before<OwnOptions<Declared>, Before<TraitOptions<Get<Declared, 'traits'>>, Inherited<Declared>>>
>;
