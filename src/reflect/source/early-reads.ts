// Finds the fields that are read during construction. Options are assigned afterwards, too late for those.
import type { Class, Node } from '@babel/types';
import { follow } from './follow.ts';
import { beside, type Located } from './project.ts';
import { isCallable, isClass, keyOf, nameOf, nodesIn } from './syntax.ts';

/** Code that runs during construction, and the names that refer to the object in it, such as `this`. */
interface Work {
  code: Located;
  selves: string[];
}

/** Stands for all fields, as `{ ...this }` reads them. */
const EVERY = '*';

/** `lineage` is a class with all of its bases. To be safe, callbacks are assumed to run. */
export function earlyReads(lineage: Located<Class>[], isStatic: boolean): (name: string) => boolean {
  const members = lineage
    .flatMap((owner) => owner.node.body.body.map((node) => beside(owner, node)))
    .filter(({ node }) => (node.type === 'StaticBlock' || ('static' in node && node.static === true)) === isStatic);
  const selves = ['this', ...(isStatic ? lineage.flatMap(({ node }) => nameOf(node.id) ?? []) : [])];
  const read = new Set(members.flatMap(({ node }) => keptParameters(node)));
  const work = new Map<Node, Work>();
  const run = (code: Located, names = selves): unknown =>
    work.has(code.node) || work.set(code.node, { code, selves: names });

  for (const member of members) {
    const { node } = member;
    if (isConstructor(node) || node.type === 'StaticBlock') run(member);
    else if ('value' in node && node.value && !isCallable(node.value)) run(beside(member, node.value));
  }

  for (const { code, selves: names } of work.values()) {
    for (const name of readsIn(code.node, names)) {
      read.add(name);
      for (const body of members.flatMap((member) => bodiesOf(member, name))) run(body);
    }
    for (const receiver of receiversIn(code, names)) run(receiver.code, receiver.selves);
  }

  const storedBy = (name: string): string[] =>
    members
      .filter(({ node }) => 'kind' in node && node.kind === 'set' && keyOf(node) === name)
      .flatMap(({ node }) => assignmentsIn(node).flatMap(({ left }) => memberIn(left, selves) ?? []));

  return (name) => [EVERY, name, ...storedBy(name)].some((each) => read.has(each));
}

function readsIn(code: Node, given: string[]): string[] {
  const nodes = nodesIn(code);
  const selves = [...given, ...nodes.flatMap((node) => aliasIn(node, given) ?? [])];
  const passedOver = new Set(nodes.flatMap((node) => notReadIn(node, selves)));

  return nodes
    .filter((node) => !passedOver.has(node))
    .flatMap((node) => {
      if (node.type === 'SpreadElement' && isSelf(node.argument, selves)) return EVERY;
      if (node.type !== 'VariableDeclarator' || node.id.type !== 'ObjectPattern') return memberIn(node, selves) ?? [];

      return isSelf(node.init, selves) ? node.id.properties.map((each) => keyOf(each) ?? EVERY) : [];
    });
}

/** The nodes that do not count as reads: assignment targets, `bind` receivers and stored callbacks. */
function notReadIn(node: Node, selves: string[]): Node[] {
  if (node.type === 'MemberExpression' && nameOf(node.property) === 'bind') return [node.object];
  if (node.type !== 'AssignmentExpression' || node.operator !== '=' || !memberIn(node.left, selves)) return [];

  return [node.left, ...(isCallable(node.right) ? nodesIn(node.right) : [])];
}

/** The code that runs when a member is read or called. An override and what it overrides both count. */
function bodiesOf(member: Located, name: string): Located[] {
  const { node } = member;
  if (isConstructor(node)) {
    const kept = assignmentsIn(node).filter(
      ({ left, right }) => memberIn(left, ['this']) === name && isCallable(right),
    );
    return kept.map(({ right }) => beside(member, right));
  }
  if (!('key' in node) || labelOf(node.key) !== name || ('kind' in node && node.kind === 'set')) return [];

  return isCallable(node) || ('value' in node && node.value && isCallable(node.value)) ? [member] : [];
}

/** The functions and constructors that are handed the object, as in `open(this)`. */
function receiversIn(code: Located, selves: string[]): Work[] {
  return nodesIn(code.node).flatMap((node) => {
    if (node.type !== 'CallExpression' && node.type !== 'NewExpression') return [];

    const position = node.arguments.findIndex((argument) => isSelf(argument, selves));
    if (position < 0) return [];

    const found = follow(beside(code, node.callee));
    const callee = isClass(found.node) ? found.node.body.body.find(isConstructor) : found.node;
    const parameter = callee && isCallable(callee) ? callee.params[position] : undefined;
    const name = parameter && parameterName(parameter);

    return callee && name ? { code: beside(found, callee), selves: [name] } : [];
  });
}

/** The fields that copy a constructor parameter which is also used elsewhere. Setting only the field is too late. */
function keptParameters(member: Node): string[] {
  if (member.type !== 'ClassMethod' || !isConstructor(member)) return [];

  const nodes = nodesIn(member.body);
  const properties = new Set(
    nodes.map((node) => (node.type === 'MemberExpression' && !node.computed ? node.property : undefined)),
  );
  const uses = (name: string): number =>
    nodes.filter((node) => node.type === 'Identifier' && node.name === name && !properties.has(node)).length;

  return member.params.flatMap((parameter) => {
    const name = parameterName(parameter) ?? '';
    const stores = assignmentsIn(member).filter(({ right }) => right.type === 'Identifier' && right.name === name);
    const fields = stores.flatMap(({ left }) => memberIn(left, ['this']) ?? []);
    const holders = parameter.type === 'TSParameterProperty' ? [name, ...fields] : fields;

    return holders.length > 1 || uses(name) > fields.length ? holders : [];
  });
}

function memberIn(node: Node, selves: string[]): string | undefined {
  if (node.type !== 'MemberExpression' && node.type !== 'OptionalMemberExpression') return undefined;
  if (!isSelf(node.object, selves)) return undefined;

  return node.computed && node.property.type !== 'StringLiteral' ? EVERY : labelOf(node.property);
}

function isSelf(node: Node | null | undefined, selves: string[]): boolean {
  if (node?.type === 'TSAsExpression' || node?.type === 'TSNonNullExpression') return isSelf(node.expression, selves);
  if (node?.type === 'ThisExpression' || node?.type === 'Super') return selves.includes('this');

  return node?.type === 'Identifier' && selves.includes(node.name);
}

function aliasIn(node: Node, selves: string[]): string | undefined {
  return node.type === 'VariableDeclarator' && isSelf(node.init, selves) ? nameOf(node.id) : undefined;
}

function assignmentsIn(code: Node): Extract<Node, { type: 'AssignmentExpression' }>[] {
  return nodesIn(code).filter((node) => node.type === 'AssignmentExpression');
}

function parameterName(node: Node): string | undefined {
  if (node.type === 'TSParameterProperty') return parameterName(node.parameter);

  return nameOf(node.type === 'AssignmentPattern' ? node.left : node);
}

function labelOf(key: Node): string | undefined {
  return key.type === 'PrivateName' ? `#${key.id.name}` : nameOf(key);
}

function isConstructor(node: Node): boolean {
  return node.type === 'ClassMethod' && node.kind === 'constructor';
}
