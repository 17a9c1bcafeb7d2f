import type { Node } from '@babel/types';
import { type Constant, choiceOf, membersOf } from './constants.ts';
import { beside, type Located } from './project.ts';
import { keyOf, pathOf } from './syntax.ts';
import { choiceSet, NOTHING, type ValueSet } from './value-sets.ts';

const DEEPEST_BASE = 32;

/** The members of an enum, or the values of a constant object or list. */
export function valuesIn(holder: Located, areNamed: boolean, only?: string): ValueSet {
  const members = [...(membersOf(holder) ?? [])].filter(([name]) => only === undefined || name === only);
  if (members.some(([, value]) => value === undefined)) return NOTHING;

  return choiceSet(members.map(([name, value]) => choiceOf(value as Constant, areNamed ? name : undefined)));
}

/** The value in `typeof value`. */
export function queried(type: Located): Located | undefined {
  const { node } = type;
  if (node.type === 'TSParenthesizedType') return queried(beside(type, node.typeAnnotation));

  return node.type === 'TSTypeQuery' ? beside(type, node.exprName) : undefined;
}

/** The values of `keyof type`. */
export function keysOf(type: Located): ValueSet {
  const holder = queried(type);
  const keys = holder ? [...(membersOf(holder)?.keys() ?? [])] : propertiesOf(type)?.map(({ node }) => keyOf(node));

  return choiceSet((keys ?? []).flatMap((key) => (key === undefined ? [] : choiceOf(key))));
}

/** The members of an object type or an interface, inherited ones too. Undefined for any other type. */
export function propertiesOf(type: Located, open: Node[] = []): Located[] | undefined {
  const { node, project, module } = type;
  const inner = (part: Located): Located[] | undefined => propertiesOf(part, [...open, node]);
  if (open.includes(node) || open.length > DEEPEST_BASE) return undefined;

  if (node.type === 'TSTypeLiteral') return node.members.map((member) => beside(type, member));
  if (node.type === 'TSTypeAliasDeclaration') return inner(beside(type, node.typeAnnotation));
  if (node.type === 'TSInterfaceDeclaration') {
    const inherited = (node.extends ?? []).flatMap((base) => inner(beside(type, base)) ?? []);
    return [...inherited, ...node.body.body.map((member) => beside(type, member))];
  }

  const name = node.type === 'TSExpressionWithTypeArguments' ? node.expression : 'typeName' in node && node.typeName;
  return name ? project.lookUp(module, pathOf(name)).map(inner).find(Boolean) : undefined;
}
