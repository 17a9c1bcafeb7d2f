// Follows a file's uses of its own location, such as `import.meta.dirname`, to the paths that they produce.
import path from 'node:path';
import type { Node } from '@babel/types';
import { childrenOf, nameOf, nodesIn, pathOf } from '../../reflect/source/syntax.ts';
import { COMPUTED, resolveUrl, textOf } from './path-text.ts';

export interface LocationUse {
  /** An absolute path, in which `COMPUTED` may stand. */
  target: string;
  line: number;
  /** The function that it is handed to, or the property that it is the value of. */
  receiver: string;
}

const KEEPS_PATH = /^(fileURLToPath|pathToFileURL|realpath(Sync)?|normalize|String|decodeURI(Component)?|toString)$/;
const WRAPPER = /^(TS(As|Satisfies|NonNull)Expression|LogicalExpression|AwaitExpression)$/;

export function locationUses(file: string, program: Node): LocationUse[] {
  const parents = parentsIn(program);
  const uses: LocationUse[] = [];
  const paths = new Map([
    ['url', file],
    ['filename', file],
    ['dirname', path.dirname(file)],
  ]);
  const followed = new Set<Node>();

  function followVariable(declarator: Node, id: Node, target: string): void {
    if (followed.has(id)) return;

    followed.add(id);
    const scope = parents.get(parents.get(declarator) as Node) as Node;
    // Other files may do anything with what is exported.
    if (scope.type === 'ExportNamedDeclaration') uses.push({ target, line: lineOf(id), receiver: '' });

    for (const node of nodesIn(scope.type === 'ExportNamedDeclaration' ? program : scope)) {
      if (node !== id && isReference(node, parents.get(node)) && nameOf(node) === nameOf(id)) follow(node, target);
    }
  }

  function follow(node: Node, target: string): void {
    const parent = parents.get(node) as Node;
    const next = stepOut(node, parent, target);

    if (next !== undefined) follow(parent, next);
    else if (parent.type === 'VariableDeclarator' && parent.id.type === 'Identifier')
      followVariable(parent, parent.id, target);
    else if (!isComparison(parent)) uses.push({ target, line: lineOf(node), receiver: receiverOf(parent) });
  }

  function followMeta(meta: Node): void {
    const parent = parents.get(meta) as Node;
    if (parent.type === 'MemberExpression') {
      const place = paths.get(nameOf(parent.property) ?? '');
      if (place) follow(parent, place);
    } else if (parent.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern') {
      for (const property of parent.id.properties.filter((each) => each.type === 'ObjectProperty')) {
        const place = paths.get(nameOf(property.key) ?? '');
        if (place) followVariable(parent, property.value, place);
      }
    } else uses.push({ target: file, line: lineOf(meta), receiver: receiverOf(parent) });
  }

  const nodes = nodesIn(program);
  const declared = nodes.flatMap((node) => (node.type === 'VariableDeclarator' ? nodesIn(node.id).map(nameOf) : []));
  for (const node of nodes) {
    const name = isReference(node, parents.get(node)) ? nameOf(node) : undefined;
    if (node.type === 'MetaProperty' && node.meta.name === 'import') followMeta(node);
    if ((name === '__dirname' || name === '__filename') && !declared.includes(name))
      follow(node, paths.get(name.slice(2)) as string);
  }

  return uses.sort((one, other) => one.line - other.line);
}

/** The path that an expression has, given that of one of its parts. Undefined if it makes no path of it. */
function stepOut(node: Node, parent: Node, target: string): string | undefined {
  if (WRAPPER.test(parent.type) || (parent.type === 'ConditionalExpression' && parent.test !== node)) return target;
  if (parent.type === 'MemberExpression')
    return /^(href|pathname|toString)$/.test(nameOf(parent.property) ?? '') ? target : undefined;
  if (parent.type === 'BinaryExpression')
    return parent.operator === '+' && parent.left === node ? path.normalize(target + textOf(parent.right)) : undefined;
  if (parent.type === 'TemplateLiteral') {
    const isStart = parent.expressions[0] === node && /^(file:\/\/)?$/.test(parent.quasis[0]?.value.raw ?? '');
    return isStart ? path.normalize(target + textOf(parent).slice(textOf(parent).indexOf(COMPUTED) + 1)) : undefined;
  }
  if (parent.type !== 'CallExpression' && parent.type !== 'NewExpression') return undefined;
  if (parent.callee === node) return target;

  const name = receiverOf(parent);
  const [first, ...others] = parent.arguments;
  if (name === 'URL' && first) return first === node ? target : resolveUrl(textOf(first), target);
  if (first !== node) return undefined;
  if (name === 'join' || name === 'resolve') return path.join(target, ...others.map(textOf));
  if (name === 'dirname') return path.dirname(target);

  return KEEPS_PATH.test(name) ? target : undefined;
}

function receiverOf(parent: Node): string {
  if (parent.type === 'ObjectProperty') return nameOf(parent.key) ?? '';
  if (parent.type === 'ImportExpression') return 'import';
  if (parent.type !== 'CallExpression' && parent.type !== 'NewExpression') return '';

  return parent.callee.type === 'Import' ? 'import' : (pathOf(parent.callee).at(-1) ?? '');
}

function isReference(node: Node, parent: Node | undefined): boolean {
  if (node.type !== 'Identifier' || !parent) return false;
  if (parent.type === 'VariableDeclarator') return parent.init === node;
  if (parent.type === 'MetaProperty' || ('params' in parent && (parent.params as Node[]).includes(node))) return false;

  const isName = ('property' in parent && parent.property === node) || ('key' in parent && parent.key === node);
  return !isName || ('computed' in parent && parent.computed === true);
}

function isComparison(node: Node): boolean {
  return node.type === 'UnaryExpression' || (node.type === 'BinaryExpression' && /^[=!]==?$/.test(node.operator));
}

function lineOf(node: Node): number {
  return node.loc?.start.line ?? 1;
}

function parentsIn(program: Node): Map<Node, Node> {
  return new Map(nodesIn(program).flatMap((parent) => childrenOf(parent).map((child) => [child, parent] as const)));
}
