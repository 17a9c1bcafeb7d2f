// The description of a source file. It is plain JSON, so it can be cached, and commands are built from it without the
// parser or the source.
import type { Json } from '../run/model/record.ts';

export type Scalar = 'string' | 'number' | 'bigint' | 'boolean' | 'date';

/** One value of a literal type or an enum, and the text that stands for it. */
export interface Choice {
  text: string;
  value: string | number | boolean;
  /** Set where `value` holds the digits of a bigint. */
  isBigint?: true;
}

/** The values that text can give to a type. With neither scalars nor choices, the type cannot come from text. */
export interface ValueType {
  /** As it is written in the source. */
  name: string;
  scalars: Scalar[];
  choices: Choice[];
  isList: boolean;
  /** The empty value that the type admits, if any. */
  empty?: 'undefined' | 'null' | undefined;
  /** Why the type could not be resolved, such as a missing import, with the fix. */
  problem?: string | undefined;
}

/** A parameter or a field. */
export interface Variable {
  name: string;
  description: string;
  type: ValueType;
  isOptional: boolean;
  isRest: boolean;
  isSecret: boolean;
  hasDefault: boolean;
  /** The default as it would be typed, where it is a constant. */
  default?: string | string[] | undefined;
  /** Other names for its option. */
  aliases: string[];
  /** Set on a field that is read during construction, which is before an option could set it. */
  isReadEarly?: true;
}

/** Where a value can be imported from. `file` is relative to the described file. */
export interface ExportRef {
  file: string;
  exportName: string;
}

export interface ConstructorParameter extends Variable {
  /** Set where its type is a class. Null if that class is not exported. */
  service?: ExportRef | null;
  /** Set where it is an object of settings. */
  properties?: Variable[];
  /** The default of a settings object. `computed` lists the properties whose values are not constants. */
  defaults?: { values: Record<string, Json>; computed: string[] };
}

export interface Documented {
  name: string;
  description: string;
  help: string;
}

export interface Method extends Documented {
  /** With several overloads, these are merged to accept the input of any of them. */
  parameters: Variable[];
  overloads?: Variable[][] | undefined;
  examples: string[];
}

/** The members of a class or an object, inherited ones too. A function is a shape with one method. */
export interface Shape extends Documented {
  methods: Method[];
  fields: Variable[];
  /** The members that are not public. */
  hidden: string[];
  /** Whether stacks are always or never shown. Without it, `--debug` decides. */
  debug?: boolean | undefined;
}

/** An export that can be run: a class, an object or a function. */
export interface Subject extends Shape {
  exportName: string;
  kind: 'class' | 'object' | 'function';
  constructorParameters: ConstructorParameter[];
  /** Set where there are several. */
  constructorOverloads?: ConstructorParameter[][] | undefined;
  /** The constructor's class dependencies, at any depth, with their own constructors' parameters. */
  services: { address: ExportRef; parameters: ConstructorParameter[] }[];
}

export interface SourceDescription {
  subjects: Subject[];
  /** Every class in the file and in the project's files that it imports, for the instances that methods return. */
  classes: Shape[];
}

/** Whether any value of a type can be given as text. */
export function isReadable({ scalars, choices }: Pick<ValueType, 'scalars' | 'choices'>): boolean {
  return scalars.length > 0 || choices.length > 0;
}

/** The parameters of a constructor, and the properties of those that are objects, which can be options. */
export function settingsOf(parameters: ConstructorParameter[]): Variable[] {
  return parameters.flatMap((each) => each.properties ?? each).filter(({ type }) => isReadable(type));
}
