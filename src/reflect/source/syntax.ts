import { type ParserPlugin, parse, parseExpression } from '@babel/parser';
import type { Class, File, Function as FunctionNode, Node } from '@babel/types';
import { messageOf } from '../../base/errors.ts';
import { refuseSource } from './files.ts';

const FUNCTIONS =
  /^(Function(Declaration|Expression)|ArrowFunctionExpression|(Class|ClassPrivate|Object)Method|TSDeclare(Function|Method))$/;

/** Anything with parameters: a function, a method, or the declaration of one. */
export type Callable = FunctionNode | Extract<Node, { type: 'TSDeclareFunction' | 'TSDeclareMethod' }>;

/** Parses a file. Recoverable syntax errors are ignored here, and are reported when the file runs. */
export function parseSource(file: string, text: string): File {
  const plugins: ParserPlugin[] = ['decorators', 'decoratorAutoAccessors', 'deprecatedImportAssert'];
  if (/\.[cm]?tsx?$/.test(file)) plugins.push(['typescript', { dts: /\.d\.[cm]?ts$/.test(file) }]);
  if (!/\.[cm]?ts$/.test(file)) plugins.push('jsx');

  try {
    return parse(text, { sourceType: 'unambiguous', errorRecovery: true, allowAwaitOutsideFunction: true, plugins });
  } catch (error) {
    if (error instanceof RangeError) refuseSource(file, 'Its code is nested too deeply.');

    const problem = messageOf(error).replace(/\.? \((\d+):\d+\)$/, ' at line $1');
    return refuseSource(file, `${problem}.`);
  }
}

/** Parses the type of a JSDoc tag, by spelling it as TypeScript. Undefined if it is no type. */
export function parseDocType(written: string): Node | undefined {
  const text = written
    .trim()
    .replace(/^\*$|^\?$/, 'unknown')
    .replaceAll('.<', '<')
    .replace(/^!/, '')
    .replace(/^\.\.\.(.*)$/s, '($1)[]')
    .replace(/^\?(.*)$|^(.*)\?$/s, '$1$2 | null')
    .replace(/=$/, ' | undefined');

  try {
    const cast = parseExpression(`0 as ${text}`, { plugins: ['typescript'] });
    return cast.type === 'TSAsExpression' ? cast.typeAnnotation : undefined;
  } catch {
    return undefined;
  }
}

export function isClass(node: Node): node is Class {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

export function isCallable(node: Node): node is Callable {
  return FUNCTIONS.test(node.type);
}

export function nameOf(node: Node | null | undefined): string | undefined {
  if (node?.type === 'Identifier') return node.name;

  return node?.type === 'StringLiteral' ? node.value : undefined;
}

/** The name of a member, unless it is computed or `#private`. */
export function keyOf(member: Node): string | undefined {
  if (!('key' in member)) return undefined;

  return 'computed' in member && member.computed && member.key.type !== 'StringLiteral'
    ? undefined
    : nameOf(member.key);
}

/** `a.b.c` as its parts, in an expression or a type. Empty for anything else. */
export function pathOf(node: Node): string[] {
  if (node.type === 'Identifier') return [node.name];
  if (node.type === 'ThisExpression') return ['this'];
  if (node.type === 'TSQualifiedName') return [...pathOf(node.left), node.right.name];
  if (node.type !== 'MemberExpression' || node.computed) return [];

  const start = pathOf(node.object);
  return start.length > 0 ? [...start, ...pathOf(node.property)] : [];
}

export function annotationOf(node: Node): Node | undefined {
  const annotation = 'typeAnnotation' in node ? node.typeAnnotation : undefined;

  return annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
}

export function requiredBy(node: Node | null | undefined): string | undefined {
  if (node?.type !== 'CallExpression' || nameOf(node.callee) !== 'require') return undefined;

  return node.arguments[0]?.type === 'StringLiteral' ? node.arguments[0].value : undefined;
}

/** A node and all that it holds, outermost first. */
export function nodesIn(root: Node): Node[] {
  const nodes = [root];

  for (const node of nodes) {
    for (const child of childrenOf(node)) nodes.push(child);
  }

  return nodes;
}

export function childrenOf(node: Node): Node[] {
  return Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string' && !child.type.startsWith('Comment'));
}
