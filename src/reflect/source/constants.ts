// Evaluates constant expressions without running any code.
import type { TSEnumDeclaration } from '@babel/types';
import type { Choice } from '../description.ts';
import { follow } from './follow.ts';
import { beside, type Located } from './project.ts';
import { keyOf, nameOf } from './syntax.ts';

export type Constant = string | number | bigint | boolean;

/** The members of an enum, or the entries of an object or a list. A value that is not constant is undefined. */
type Members = Map<string, Constant | undefined>;

const DEEPEST = 16;

const ARITHMETIC: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '**': (left, right) => left ** right,
  '<<': (left, right) => left << right,
  '>>': (left, right) => left >> right,
  '|': (left, right) => left | right,
  '&': (left, right) => left & right,
};

const known = new WeakMap<object, Members>();

/** The value of an expression, if it is a constant. `siblings` are the earlier members of the enum that it is in. */
export function constantOf(start: Located, siblings?: Members, depth = 0): Constant | undefined {
  if (start.node.type === 'Identifier' && siblings?.has(start.node.name)) return siblings.get(start.node.name);
  if (depth > DEEPEST) return undefined;

  const found = follow(start);
  const { node } = found;
  const operand = (inner: Located['node']): Constant | undefined =>
    constantOf(beside(found, inner), siblings, depth + 1);

  switch (node.type) {
    case 'StringLiteral':
    case 'NumericLiteral':
    case 'BooleanLiteral':
      return node.value;
    case 'BigIntLiteral':
      return BigInt(node.value);
    case 'TemplateLiteral':
      return node.expressions.length === 0 ? (node.quasis[0]?.value.cooked ?? undefined) : undefined;
    case 'UnaryExpression':
      return signed(node.operator, operand(node.argument));
    case 'BinaryExpression':
      return combined(node.operator, operand(node.left), operand(node.right));
    case 'MemberExpression':
      return node.computed ? undefined : membersOf(beside(found, node.object))?.get(nameOf(node.property) ?? '');
    default:
      return undefined;
  }
}

/** Undefined for anything but an enum, or an object or a list that is written out in full. */
export function membersOf(start: Located): Members | undefined {
  const found = follow(start);
  const { node } = found;
  if (known.has(node)) return known.get(node);

  const entries =
    node.type === 'ObjectExpression' ? node.properties : node.type === 'ArrayExpression' ? node.elements : undefined;
  const isWhole = entries?.every((entry) => entry && entry.type !== 'SpreadElement');
  if (!isWhole && node.type !== 'TSEnumDeclaration') return undefined;

  // Cache the map before filling it, because members may refer to each other.
  const members: Members = new Map();
  known.set(node, members);
  if (node.type === 'TSEnumDeclaration') fillEnum(beside(found, node), members);

  for (const [index, entry] of (entries ?? []).entries()) {
    const value = entry?.type === 'ObjectProperty' ? entry.value : entry;
    if (entry && value) members.set(keyOf(entry) ?? String(index), constantOf(beside(found, value)));
  }

  return members;
}

/** A constant as a choice. For a numeric enum member, the user types its name. */
export function choiceOf(value: Constant, name?: string): Choice {
  if (typeof value === 'bigint') return { text: String(value), value: String(value), isBigint: true };

  return { text: typeof value === 'number' && name ? name : String(value), value };
}

function fillEnum(declaration: Located<TSEnumDeclaration>, members: Members): void {
  let previous: Constant | undefined = -1;

  for (const { id, initializer } of declaration.node.members) {
    previous = initializer ? constantOf(beside(declaration, initializer), members) : combined('+', previous, 1);
    members.set(nameOf(id) ?? '', previous);
  }
}

function signed(operator: string, value: Constant | undefined): Constant | undefined {
  if (typeof value !== 'number' && typeof value !== 'bigint') return undefined;

  return operator === '-' ? -value : operator === '+' ? value : undefined;
}

function combined(operator: string, left: Constant | undefined, right: Constant | undefined): Constant | undefined {
  if (operator === '+' && typeof left === 'string' && typeof right === 'string') return left + right;
  if (typeof left !== 'number' || typeof right !== 'number') return undefined;

  const value = ARITHMETIC[operator]?.(left, right);
  return Number.isFinite(value) ? value : undefined;
}
