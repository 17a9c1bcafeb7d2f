import type { Class, Node, ObjectExpression } from '@babel/types';
import { type Doc, docOf, namedTagsOf, tagsOf } from './doc-comment.ts';
import { refuseSource } from './files.ts';
import { follow } from './follow.ts';
import { beside, type Located } from './project.ts';
import { overloadsAmong } from './signatures.ts';
import { type Callable, isCallable, isClass, keyOf, nameOf, nodesIn, pathOf } from './syntax.ts';
import { bindGenerics, type Generics, readType } from './types.ts';
import { type DeclaredVariable, readVariable, type TypeLookup, writtenParameters } from './variables.ts';

/** A member that is neither `callable` nor `settable`, such as a getter, only hides an inherited one. */
export interface Member {
  name: string;
  doc: Doc;
  generics: Generics;
  isPublic: boolean;
  callable?: Located<Callable> | undefined;
  /** The declarations that come before its implementation. */
  overloads?: Callable[];
  settable?: DeclaredVariable | undefined;
  /** A field, whether or not it can be set. */
  stored?: DeclaredVariable | undefined;
}

export type Members = Map<string, Member>;

const DEEPEST_INHERITANCE = 32;
const HIDING_TAGS = ['private', 'protected', 'internal', 'ignore'];

/** The members of a class's instances, or with `isStatic` of the class itself. The constructor is among them. */
export function classMembers(
  owner: Located<Class>,
  isStatic = false,
  generics = bindGenerics(owner, []),
  depth = 0,
): Members {
  if (depth > DEEPEST_INHERITANCE) refuseSource(owner.module.file, 'Classes extend each other more than 32 deep.');

  const { superClass, superTypeParameters, body } = owner.node;
  const given = (superTypeParameters?.params ?? []).map((type) => readType(beside(owner, type), generics));
  const bases = superClass ? basesOf(beside(owner, superClass)) : [];
  const members: Members = new Map(
    bases.flatMap((base) => [...classMembers(base, isStatic, bindGenerics(base, given), depth + 1)]),
  );

  const own = body.body.filter((node) => ('static' in node && Boolean(node.static)) === isStatic);
  for (const node of own) addMember(members, beside(owner, node), generics, own);

  const construct = body.body.find((node) => node.type === 'ClassMethod' && node.kind === 'constructor');
  if (construct?.type === 'ClassMethod' && !isStatic) addConstructed(members, beside(owner, construct), generics);
  return members;
}

export function objectMembers(owner: Located<ObjectExpression>, depth = 0): Members {
  const members: Members = new Map();
  if (depth > DEEPEST_INHERITANCE)
    refuseSource(owner.module.file, 'Objects are spread into each other more than 32 deep.');

  for (const node of owner.node.properties) {
    const spread = node.type === 'SpreadElement' ? follow(beside(owner, node.argument)) : undefined;
    if (spread?.node.type !== 'ObjectExpression') addMember(members, beside(owner, node), new Map());
    else for (const [name, member] of objectMembers(beside(spread, spread.node), depth + 1)) members.set(name, member);
  }

  return members;
}

export function lineageOf(owner: Located<Class>, depth = 0): Located<Class>[] {
  const { superClass } = owner.node;
  const bases = superClass && depth <= DEEPEST_INHERITANCE ? basesOf(beside(owner, superClass)) : [];

  return [owner, ...bases.flatMap((base) => lineageOf(base, depth + 1))];
}

/** The types of the fields that a default can name as `this.field`. */
export function fieldTypes(members: Members, open: string[] = []): TypeLookup {
  return (name) => {
    const member =
      name.startsWith('this.') && !open.includes(name) ? members.get(name.slice('this.'.length)) : undefined;
    const written = member?.stored ?? member?.settable;

    return member && written && readVariable(written, member.generics, fieldTypes(members, [...open, name])).type;
  };
}

/** Resolves an `extends` clause. For a mixin call: the classes passed to it, then the class that it declares. */
function basesOf(start: Located): Located<Class>[] {
  const found = follow(start);
  const { node } = found;
  if (isClass(node)) return [beside(found, node)];
  if (node.type !== 'CallExpression') return [];

  const mixin = follow(beside(found, node.callee));
  const made = nodesIn(mixin.node).find(isClass);
  const given = node.arguments.flatMap((argument) => basesOf(beside(found, argument)));

  // Drop its `superClass`: that is the mixin's parameter, which must not be resolved as a top-level name.
  return made ? [...given, beside(mixin, { ...made, superClass: null })] : given;
}

function addMember(members: Members, place: Located, generics: Generics, siblings: Node[] = []): void {
  const { node } = place;
  const name = keyOf(node);
  if (name === undefined) return;

  const earlier = members.get(name);
  const initial = 'value' in node ? (node.value as Node | null) : undefined;
  const value = initial ? follow(beside(place, initial)) : undefined;
  const own = docOf(node, ...(value && isCallable(value.node) ? value.visited : []));
  // Without a description of its own, an override, an implementation or a second accessor inherits the earlier one.
  const doc =
    own.description || !earlier || name === 'constructor'
      ? own
      : { ...earlier.doc, tags: [...own.tags, ...earlier.doc.tags] };
  const staysHidden = earlier?.isPublic === false && tagsOf(earlier.doc, ...HIDING_TAGS).length > 0;
  const member: Member = { name, doc, generics, isPublic: isPublic(name, node, own) && !staysHidden };

  if (isCallable(node) && 'kind' in node && (node.kind === 'get' || node.kind === 'set')) {
    const [parameter] = writtenParameters(beside(place, node), doc);
    member.settable = parameter ? { ...parameter, name, doc } : earlier?.settable;
  } else if (isCallable(node)) {
    member.callable = beside(place, node);
    member.overloads = overloadsAmong(siblings.filter((each) => keyOf(each) === name));
  } else if (value && isCallable(value.node)) {
    member.callable = beside(value, value.node);
    member.overloads = overloadsAmong(value.visited);
  } else {
    member.stored = { name, place, initial, doc };
    if (!isReadonly(node, doc)) member.settable = member.stored;
  }

  members.set(name, member);
}

/** Fields that a constructor makes: by `this.name = …` in JavaScript, and from its parameters in TypeScript. */
function addConstructed(
  members: Members,
  construct: Located<Extract<Node, { type: 'ClassMethod' }>>,
  generics: Generics,
): void {
  const parameters = writtenParameters(construct, docOf(construct.node));
  const add = (node: Node, settable: DeclaredVariable): void => {
    const { name, doc } = settable;
    members.set(name, {
      name,
      doc,
      generics,
      isPublic: isPublic(name, node, doc),
      stored: settable,
      settable: isReadonly(node, doc) ? undefined : settable,
    });
  };

  for (const [index, node] of construct.node.params.entries()) {
    if (node.type === 'TSParameterProperty' && parameters[index]) add(node, parameters[index]);
  }

  for (const statement of construct.node.body.body) {
    const assignment = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
    if (assignment?.type !== 'AssignmentExpression') continue;

    const [self, name, ...deeper] = pathOf(assignment.left);
    if (self !== 'this' || !name || deeper.length > 0 || members.has(name)) continue;

    const doc = docOf(statement);
    const source = parameters.find((parameter) => parameter.name === nameOf(assignment.right));
    add(statement, { place: beside(construct, statement), initial: assignment.right, ...source, name, doc });
  }
}

function isPublic(name: string, node: Node, doc: Doc): boolean {
  const access = ('accessibility' in node && node.accessibility) || namedTagsOf(doc, 'access')[0]?.name || 'public';

  return access === 'public' && !name.startsWith('_') && tagsOf(doc, ...HIDING_TAGS).length === 0;
}

function isReadonly(node: Node, doc: Doc): boolean {
  return ('readonly' in node && Boolean(node.readonly)) || tagsOf(doc, 'readonly').length > 0;
}
