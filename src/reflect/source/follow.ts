import type { Node } from '@babel/types';
import { refuseSource } from './files.ts';
import { beside, type Located } from './project.ts';
import { nameOf, pathOf } from './syntax.ts';

/** The node that an expression resolves to. Any of the `visited` nodes may carry the doc comment. */
export interface Followed extends Located {
  visited: Node[];
}

const LONGEST_CHAIN = 100;
const ONLY_TYPES = ['TSTypeAliasDeclaration', 'TSInterfaceDeclaration', 'TSModuleDeclaration'];
const WRAPPERS = ['TSAsExpression', 'TSSatisfiesExpression', 'TSNonNullExpression', 'TSTypeAssertion'];

/** Follows names, variables, casts and `Object.freeze()` to the node that makes a value. */
export function follow(start: Located, visited: Node[] = []): Followed {
  if (visited.length > LONGEST_CHAIN) refuseSource(start.module.file, 'A name leads through more than 100 others.');

  const inner = innerOf(start.node);
  const declarations = inner ? [] : valuesAmong(start.project.lookUp(start.module, pathOf(start.node)));
  // Overloads come before their implementation, and the first of them has the doc comment.
  const next = inner ? beside(start, inner) : declarations.at(-1);
  const passed = [...visited, start.node, ...declarations.slice(0, -1).map(({ node }) => node)];

  return next && !visited.includes(next.node) ? follow(next, passed) : { ...start, visited: passed };
}

/** Drops the type-only declarations. */
export function valuesAmong(declarations: Located[]): Located[] {
  return declarations.filter(({ node }) => !ONLY_TYPES.includes(node.type));
}

export function declaredName({ visited }: Followed): string | undefined {
  return visited.map((node) => ('id' in node ? nameOf(node.id) : undefined)).findLast(Boolean);
}

function innerOf(node: Node): Node | undefined {
  if (node.type === 'VariableDeclarator') return node.init ?? undefined;
  if (WRAPPERS.includes(node.type) && 'expression' in node) return node.expression as Node;

  const isFreeze = node.type === 'CallExpression' && pathOf(node.callee).join('.') === 'Object.freeze';
  return isFreeze ? node.arguments[0] : undefined;
}
