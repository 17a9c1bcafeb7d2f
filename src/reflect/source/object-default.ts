// Reads the default of a settings object. Passing an object replaces the whole default, so it has to be rebuilt.
import type { Node } from '@babel/types';
import type { Json } from '../../run/model/record.ts';
import { constantOf } from './constants.ts';
import { follow } from './follow.ts';
import { beside, type Located } from './project.ts';
import { keyOf, nodesIn, pathOf } from './syntax.ts';

const DEEPEST = 16;

/** The properties of an object that is written out, with those spread into it. Undefined for anything else. */
export function entriesOf(start: Located, depth = 0): Map<string, Located> | undefined {
  const found = follow(start);
  if (found.node.type !== 'ObjectExpression' || depth > DEEPEST || isChanged(start)) return undefined;

  const entries = new Map<string, Located>();
  for (const property of found.node.properties) {
    const key = keyOf(property);
    const spread = property.type === 'SpreadElement' && entriesOf(beside(found, property.argument), depth + 1);

    if (spread) for (const [name, value] of spread) entries.set(name, value);
    else if (key === undefined) return undefined;
    else entries.set(key, beside(found, property.type === 'ObjectProperty' ? property.value : property));
  }

  return entries;
}

/** The value of an expression, if it is plain data that the source gives in full. */
export function dataOf(start: Located, depth = 0): Json | undefined {
  if (depth > DEEPEST || isChanged(start)) return undefined;

  const found = follow(start);
  const { node } = found;
  if (node.type === 'NullLiteral') return null;
  if (node.type === 'ArrayExpression') {
    const items = node.elements.map((item) => (item ? dataOf(beside(found, item), depth + 1) : undefined));
    return items.includes(undefined) ? undefined : (items as Json[]);
  }

  const entries = entriesOf(found);
  if (entries) {
    const values = [...entries].map(([name, value]) => [name, dataOf(value, depth + 1)]);
    return values.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(values);
  }

  const constant = constantOf(found);
  return typeof constant === 'bigint' ? undefined : constant;
}

/** Whether an expression depends on a variable that is reassigned or mutated, so its initial value is unreliable. */
function isChanged(expression: Located, seen = new Set<Node>()): boolean {
  const { project, module, node } = expression;
  if (node.type === 'ObjectExpression') return false;

  const names = nodesIn(node).flatMap((each) => (each.type === 'Identifier' ? each.name : []));
  return names.some((name) =>
    project.lookUp(module, [name]).some((found) => {
      if (found.node.type !== 'VariableDeclarator' || seen.has(found.node)) return false;

      seen.add(found.node);
      const { id, init } = found.node;
      if (isAssigned(module.program, name) || isAssigned(found.module.program, pathOf(id)[0])) return true;

      return init ? isChanged(beside(found, init), seen) : true;
    }),
  );
}

function isAssigned(program: Node, name: string | undefined): boolean {
  return nodesIn(program).some((node) => {
    let target = targetOf(node);
    while (target?.type === 'MemberExpression') target = target.object;

    return target?.type === 'Identifier' && target.name === name;
  });
}

function targetOf(node: Node): Node | undefined {
  if (node.type === 'AssignmentExpression') return node.left;
  if (node.type === 'UpdateExpression') return node.argument;
  if (node.type !== 'CallExpression') return undefined;

  const callee = pathOf(node.callee).join('.');
  if (callee === 'Object.assign') return node.arguments[0];

  return /\.(push|unshift|splice)$/.test(callee) ? node.callee : undefined;
}
