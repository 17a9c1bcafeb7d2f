// Resolves a TypeScript type to the set of values that can be given for it on a command line.

import type { Node } from '@babel/types';
import { isReadable, type Scalar } from '../description.ts';
import { choiceOf, constantOf } from './constants.ts';
import { docOf, tagsOf } from './doc-comment.ts';
import { refuseSource } from './files.ts';
import { keysOf, queried, valuesIn } from './object-types.ts';
import { beside, type Located } from './project.ts';
import { pathOf } from './syntax.ts';
import { choiceSet, filterSet, listSet, NOTHING, scalarSet, unionOf, type ValueSet } from './value-sets.ts';

/** What the type parameters in scope stand for. */
export type Generics = ReadonlyMap<string, ValueSet>;

/** `open` holds the aliases being resolved, to detect cycles. `budget` limits the nodes that are visited. */
interface Scope {
  generics: Generics;
  open: Node[];
  budget: { left: number };
}

const DEEPEST_ALIAS = 32;
const MAX_PARTS = 20_000;

const KEYWORDS: Partial<Record<Node['type'], ValueSet>> = {
  TSStringKeyword: scalarSet('string'),
  TSAnyKeyword: scalarSet('string'),
  TSUnknownKeyword: scalarSet('string'),
  TSNumberKeyword: scalarSet('number'),
  TSBigIntKeyword: scalarSet('bigint'),
  TSBooleanKeyword: scalarSet('boolean'),
  TSUndefinedKeyword: { ...NOTHING, empty: 'undefined' },
  TSVoidKeyword: { ...NOTHING, empty: 'undefined' },
  TSNullKeyword: { ...NOTHING, empty: 'null' },
};

const GLOBALS = new Map<string, (first: ValueSet, second: ValueSet) => ValueSet>([
  ...['String', 'Number', 'BigInt', 'Boolean', 'Date'].map(
    (name) => [name, () => scalarSet(name.toLowerCase() as Scalar)] as const,
  ),
  ['Array', listSet],
  ['ReadonlyArray', listSet],
  ['Readonly', (inner) => inner],
  ['NonNullable', (inner) => ({ ...inner, empty: undefined })],
  ['Extract', (whole, filter) => filterSet(whole, filter, true)],
  ['Exclude', (whole, filter) => filterSet(whole, filter, false)],
]);

export function readType(type: Located, generics: Generics): ValueSet {
  return read(type, { generics, open: [], budget: { left: MAX_PARTS } });
}

/** Adds the type parameters of a declaration. One that is not given stands for its constraint, or for any text. */
export function bindGenerics(declaration: Located, given: ValueSet[], outer: Generics = new Map()): Generics {
  return bind(declaration, given, { generics: outer, open: [], budget: { left: MAX_PARTS } });
}

function bind(declaration: Located, given: ValueSet[], scope: Scope): Generics {
  const { node } = declaration;
  const list = 'typeParameters' in node ? node.typeParameters : undefined;
  const generics = new Map(scope.generics);

  for (const [index, parameter] of (list?.type === 'TSTypeParameterDeclaration' ? list.params : []).entries()) {
    const bound = parameter.default ?? parameter.constraint;
    const fallback = (): ValueSet =>
      bound ? read(beside(declaration, bound), { ...scope, generics }) : scalarSet('string');
    generics.set(parameter.name, given[index] ?? fallback());
  }

  return generics;
}

function read(type: Located, scope: Scope): ValueSet {
  const { node, project, module } = type;
  const inner = (part: Node): ValueSet => read(beside(type, part), scope);
  if (--scope.budget.left < 0) refuseSource(module.file, 'A type has more than the limit of 20,000 parts.');

  switch (node.type) {
    case 'TSParenthesizedType':
      return inner(node.typeAnnotation);
    case 'TSUnionType':
      return unionOf(node.types.map(inner));
    case 'TSIntersectionType':
      return node.types.map(inner).find(isReadable) ?? NOTHING;
    case 'TSArrayType':
      return listSet(inner(node.elementType));
    case 'TSLiteralType': {
      const value = constantOf(beside(type, node.literal));
      return value === undefined ? scalarSet('string') : choiceSet([choiceOf(value)]);
    }
    case 'TSTypeOperator':
      return node.operator === 'keyof' ? keysOf(beside(type, node.typeAnnotation)) : inner(node.typeAnnotation);
    case 'TSIndexedAccessType': {
      const holder = queried(beside(type, node.objectType));
      const only = node.indexType.type === 'TSLiteralType' ? inner(node.indexType).choices[0]?.text : undefined;
      return holder ? valuesIn(holder, node.indexType.type === 'TSTypeOperator', only) : NOTHING;
    }
    case 'TSImportType': {
      const found = project.lookUpImport(module, node.argument.value, node.qualifier ? pathOf(node.qualifier) : []);
      return readDeclared(found, node.typeParameters?.params.map(inner) ?? [], scope);
    }
    case 'TSTypeReference':
      return readReference(type, pathOf(node.typeName), node.typeParameters?.params.map(inner) ?? [], scope);
    default:
      return KEYWORDS[node.type] ?? NOTHING;
  }
}

function readReference({ project, module }: Located, names: string[], given: ValueSet[], scope: Scope): ValueSet {
  const name = names.join('.');
  const generic = scope.generics.get(name);
  if (generic) return generic;

  const found = project.lookUp(module, names);
  if (found.length > 0) return readDeclared(found, given, scope);

  const owner = project.lookUp(module, names.slice(0, -1)).find(({ node }) => node.type === 'TSEnumDeclaration');
  if (owner) return valuesIn(owner, true, names.at(-1));

  const [first = scalarSet('string'), second = NOTHING] = given;
  return (module.locals.has(name) ? undefined : GLOBALS.get(name)?.(first, second)) ?? NOTHING;
}

function readDeclared(declarations: Located[], given: ValueSet[], scope: Scope): ValueSet {
  for (const declaration of declarations) {
    const { node, module } = declaration;
    if (node.type === 'TSEnumDeclaration' || tagsOf(docOf(node), 'enum').length > 0) return valuesIn(declaration, true);
    if (node.type !== 'TSTypeAliasDeclaration' || scope.open.includes(node)) continue;
    if (scope.open.length >= DEEPEST_ALIAS) refuseSource(module.file, 'Type aliases are nested more than 32 deep.');

    const inside = { ...scope, generics: new Map(), open: [...scope.open, node] };
    return read(beside(declaration, node.typeAnnotation), { ...inside, generics: bind(declaration, given, inside) });
  }

  return NOTHING;
}
