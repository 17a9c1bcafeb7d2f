// Paths of which the source spells out only some parts.
import path from 'node:path';
import type { Node } from '@babel/types';
import { shareableFiles } from './private-files.ts';

/** Stands for text that is known only when the code runs. No path holds this character. */
export const COMPUTED = '\0';

/** The text of an expression, as far as it is written out. */
export function textOf(node: Node): string {
  if (node.type === 'StringLiteral') return node.value;
  if (node.type === 'TemplateLiteral') return node.quasis.map(({ value }) => value.cooked).join(COMPUTED);

  return node.type === 'BinaryExpression' && node.operator === '+' ? textOf(node.left) + textOf(node.right) : COMPUTED;
}

/** What `new URL(relative, base)` comes to, as a path. */
export function resolveUrl(relative: string, base: string): string {
  const folder = base.endsWith(path.sep) ? base : path.dirname(base);
  const plain = relative.replace(/[?#].*/, '').replaceAll('%20', ' ');

  return path.join(plain.startsWith('/') ? '' : folder, plain, /(^|\/)\.\.?$/.test(plain) ? path.sep : '');
}

/** The path itself, or the folder before its first computed part. */
export function fixedPart(target: string): string {
  const [start = ''] = target.split(COMPUTED);

  return path.resolve(start === target ? target : path.dirname(`${start}_`));
}

/** The files that a path may stand for, or that lie in a folder that it may stand for. */
export function filesMatching(target: string): string[] {
  const parts = path
    .resolve(target)
    .split(COMPUTED)
    .map((part) => part.replace(/[^\w]/g, '\\$&'));
  const pattern = new RegExp(`^${parts.join('.*')}($|[\\\\/])`);

  return shareableFiles(fixedPart(target)).filter((file) => pattern.test(file));
}
