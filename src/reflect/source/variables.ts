import type { Node } from '@babel/types';
import { isReadable, type Scalar, type ValueType, type Variable } from '../description.ts';
import { constantOf, membersOf } from './constants.ts';
import { type Doc, docOf, type NamedTag, namedTagsOf, tagsOf, wordsOf } from './doc-comment.ts';
import { follow } from './follow.ts';
import { valuesIn } from './object-types.ts';
import { beside, type Located } from './project.ts';
import { annotationOf, type Callable, nameOf, parseDocType, pathOf } from './syntax.ts';
import { type Generics, readType } from './types.ts';
import { listSet, NOTHING, scalarSet, unionOf, type ValueSet } from './value-sets.ts';

/** A parameter or a field as it is written. `place` is its own node, which may have a type and a doc comment. */
export interface DeclaredVariable {
  name: string;
  place: Located;
  initial?: Node | null | undefined;
  /** The default that an implementation gives to a parameter of its overload. */
  fallback?: Node | null | undefined;
  doc: Doc;
  tag?: NamedTag | undefined;
  isRest?: boolean;
  isSecret?: boolean;
}

/** Finds the type of a name in a default value: `this.field`, or an earlier parameter. */
export type TypeLookup = (name: string) => ValueType | undefined;

const LONGEST_TYPE_NAME = 60;
const CALLS_THAT_GIVE_NUMBERS = /^(Number(\.parse\w+)?|parseInt|parseFloat|Date\.now|Math\.\w+)$/;

/** The parameters of a function as they are written, each with its `@param` tag. */
export function writtenParameters(callable: Located<Callable>, doc: Doc): DeclaredVariable[] {
  const tags = namedTagsOf(doc, 'param', 'arg', 'argument').filter(({ name }) => !name.includes('.'));
  const parameters = (callable.node.params as Node[]).filter((parameter) => nameOf(parameter) !== 'this');

  return parameters.map((outer, index) => {
    const parameter = outer.type === 'TSParameterProperty' ? outer.parameter : outer;
    const node = parameter.type === 'AssignmentPattern' ? parameter.left : parameter;
    const own = nameOf(node.type === 'RestElement' ? node.argument : node);
    const tag = own ? tags.find(({ name }) => name === own) : tags[index];
    const name = own ?? tag?.name ?? `argument${index + 1}`;

    return {
      name,
      place: beside(callable, node),
      initial: parameter.type === 'AssignmentPattern' ? parameter.right : undefined,
      doc: docOf(outer),
      tag,
      isRest: node.type === 'RestElement',
      isSecret: wordsOf(doc, 'secret').includes(name),
    };
  });
}

export function readParameters(parameters: DeclaredVariable[], generics: Generics, fields?: TypeLookup): Variable[] {
  const read: Variable[] = [];
  const typeLookup: TypeLookup = (name) => read.find((each) => each.name === name)?.type ?? fields?.(name);
  for (const written of parameters) read.push(readVariable(written, generics, typeLookup));

  return read;
}

export function readVariable(written: DeclaredVariable, generics: Generics, typeLookup?: TypeLookup): Variable {
  const { name, place, initial, doc, tag, isRest = false } = written;
  const { result, failure } = place.project.watchingImports(() => typeOf(written, generics, typeLookup));
  const type = failure && !isReadable(result) ? { ...result, problem: failure } : result;
  const shown = initial ?? written.fallback;
  const isMarked = 'optional' in place.node && Boolean(place.node.optional);

  return {
    name,
    description: tag?.description || doc.description || tagsOf(doc, 'type')[0]?.text || '',
    type: isRest ? { ...type, isList: true } : type,
    isOptional: Boolean(initial || isRest || isMarked || tag?.isOptional || type.empty),
    isRest,
    isSecret: written.isSecret || tagsOf(doc, 'secret').length > 0,
    hasDefault: Boolean(initial),
    default: shown ? defaultOf(beside(place, shown), type) : undefined,
    aliases: wordsOf(doc, 'alias').map((alias) => alias.replace(/^-+/, '')),
  };
}

/** The type that is written for a variable, in the code or in a comment. */
export function declaredType({
  place,
  doc,
  tag,
}: DeclaredVariable): { node: Node | undefined; name: string } | undefined {
  const annotation = annotationOf(place.node);
  if (annotation) return { node: annotation, name: textOf(beside(place, annotation)) };

  const commented = tag?.type ?? tagsOf(doc, 'type')[0]?.type;
  return commented === undefined ? undefined : { node: parseDocType(commented), name: commented };
}

function typeOf(written: DeclaredVariable, generics: Generics, typeLookup: TypeLookup | undefined): ValueType {
  const { place, initial } = written;
  const declared = declaredType(written);
  if (declared)
    return { ...(declared.node ? readType(beside(place, declared.node), generics) : NOTHING), name: declared.name };
  if (/^(Object|Array)Pattern$/.test(place.node.type)) return { ...NOTHING, name: textOf(place) };
  if (!initial) return { ...scalarSet('string'), name: 'string' };

  const neighbour = typeLookup?.(pathOf(initial).join('.'));
  if (neighbour) return neighbour;

  const inferred = infer(beside(place, initial), generics);
  const name = textOf(beside(place, initial.type === 'NewExpression' ? initial.callee : initial));
  const isTold = isReadable(inferred) || /^(New|Object|Array|(Arrow)?Function)Expression$/.test(initial.type);
  const problem = `The default ${name} does not tell it. Write the type, as in ${written.name}: number.`;

  return isTold ? { ...inferred, name } : { ...inferred, name, problem };
}

/** The type that a default implies. */
function infer(start: Located, generics: Generics, depth = 0): ValueSet {
  const inner = (part: Located): ValueSet => (depth < 8 ? infer(part, generics, depth + 1) : NOTHING);
  const cast =
    start.node.type === 'TSAsExpression' ? readType(beside(start, start.node.typeAnnotation), generics) : NOTHING;
  if (isReadable(cast)) return cast;

  const found = follow(start);
  const { node } = found;
  const owner = node.type === 'MemberExpression' ? follow(beside(found, node.object)) : undefined;
  if (owner?.node.type === 'TSEnumDeclaration') return valuesIn(owner, true);

  const constant = constantOf(found);
  if (constant !== undefined) return scalarSet(typeof constant as Scalar);
  if (node.type === 'LogicalExpression') return inner(beside(found, node.right));
  if (node.type === 'ConditionalExpression') return inner(beside(found, node.consequent));
  if (node.type !== 'ArrayExpression') return guess(node);

  const items = node.elements.map((item) => (item ? inner(beside(found, item)) : NOTHING));
  return listSet(items.length > 0 ? unionOf(items) : scalarSet('string'));
}

/** The type of the commonest defaults that are not constants. */
function guess(node: Node): ValueSet {
  const name = pathOf('callee' in node ? node.callee : node).join('.');

  if (node.type === 'NewExpression') return name === 'Date' ? scalarSet('date') : NOTHING;
  if (CALLS_THAT_GIVE_NUMBERS.test(name) || /^(Infinity|Number\.\w+)$/.test(name)) return scalarSet('number');
  if (name === 'Boolean' || ('operator' in node && /^(!|[=!]==?|[<>]=?)$/.test(node.operator)))
    return scalarSet('boolean');

  const isText = /^(String|undefined|process\.(cwd|env\.\w+)|path\.(join|resolve))$/.test(name);
  return isText || node.type === 'TemplateLiteral' || node.type === 'NullLiteral' ? scalarSet('string') : NOTHING;
}

/** A default as it would be typed, where it is a constant. */
export function defaultOf(initial: Located, { choices, isList }: ValueType): string | string[] | undefined {
  const values = isList ? [...(membersOf(initial)?.values() ?? [])] : [constantOf(initial)];
  if (values.length === 0 || values.includes(undefined)) return undefined;

  const texts = values.map((value) => choices.find((choice) => choice.value === value)?.text ?? String(value));
  return isList ? texts : texts[0];
}

function textOf({ module, node }: Located): string {
  const text = module.text.slice(node.start ?? 0, node.end ?? 0).replace(/\s+/g, ' ');

  return text.length > LONGEST_TYPE_NAME ? `${text.slice(0, LONGEST_TYPE_NAME)}…` : text;
}
