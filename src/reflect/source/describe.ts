// Describes a source file. Only this folder uses the parser, and only this file is imported from outside it.
import fs from 'node:fs';
import path from 'node:path';
import type { Class } from '@babel/types';
import type { Stamps } from '../../app/lookup/stamps.ts';
import { quote } from '../../base/wording.ts';
import { isReadable, type Method, type Shape, type SourceDescription, type Subject } from '../description.ts';
import { readConstruction } from './constructors.ts';
import { type Doc, docOf, tagsOf, wordsOf } from './doc-comment.ts';
import { earlyReads } from './early-reads.ts';
import { refuseSource } from './files.ts';
import { declaredName, type Followed, follow, valuesAmong } from './follow.ts';
import { classMembers, fieldTypes, lineageOf, type Member, type Members, objectMembers } from './members.ts';
import type { Module } from './module.ts';
import { beside, type Located, Project } from './project.ts';
import { mergeByPosition, overloadsAmong, signaturesOf } from './signatures.ts';
import { isCallable, isClass, nameOf, nodesIn } from './syntax.ts';
import { readParameters, readVariable } from './variables.ts';

/** Methods that JavaScript or the shell calls implicitly. They never become commands. */
const BUILT_IN = new Set([...Object.getOwnPropertyNames(Object.prototype), 'toJSON', 'then', 'shellPrompt']);

/** Describes a file, and stamps all that the description depends on. It runs none of the code. */
export function describeSource(file: string): { description: SourceDescription; stamps: Stamps } {
  const project = new Project();
  const entry = project.open(project.files.has(file) ? fs.realpathSync(file) : file);
  const subjects = project.exportNames(entry).flatMap((name) => subjectOf(project, entry, name) ?? []);
  const classes = project.reachedFrom(entry).flatMap((module) => classesIn({ project, module, node: module.program }));

  return { description: { subjects, classes }, stamps: project.files.stamps };
}

function subjectOf(project: Project, entry: Module, exportName: string): Subject | undefined {
  const declarations = valuesAmong(project.exported(entry, exportName));
  const last = declarations.at(-1);
  if (!last) return undefined;

  const found = follow(
    last,
    declarations.slice(0, -1).map(({ node }) => node),
  );
  const made = found.node.type === 'NewExpression' ? follow(beside(found, found.node.callee)) : undefined;
  const ownName = declaredName(found) ?? (made && declaredName(made)) ?? path.parse(entry.file).name;
  const name = exportName === 'default' ? ownName : exportName;
  const doc = docOf(...found.visited, ...(made?.visited ?? []));
  const { kind, members } = membersOfExport(found, made, name, doc);
  const owner = made ?? found;
  const isStatic = !made && kind === 'object';
  const isReadEarly = isClass(owner.node) ? earlyReads(lineageOf(beside(owner, owner.node)), isStatic) : () => false;
  const shape = shapeOf(name, doc, members, entry.file, isReadEarly);
  const construction = readConstruction(kind === 'class' ? members.get('constructor') : undefined, entry.file);

  return shape.methods.length > 0 ? { ...shape, exportName, kind, ...construction } : undefined;
}

function membersOfExport(
  found: Followed,
  made: Followed | undefined,
  name: string,
  doc: Doc,
): { kind: Subject['kind']; members: Members } {
  const { node } = found;
  if (made && isClass(made.node)) return { kind: 'object', members: classMembers(beside(made, made.node)) };
  if (node.type === 'ObjectExpression') return { kind: 'object', members: objectMembers(beside(found, node)) };
  if (isCallable(node)) {
    const member = {
      name,
      doc,
      generics: new Map(),
      isPublic: true,
      callable: beside(found, node),
      overloads: overloadsAmong(found.visited),
    };
    return { kind: 'function', members: new Map([[name, member]]) };
  }
  if (!isClass(node)) return { kind: 'object', members: new Map() };

  const members = classMembers(beside(found, node));
  const hasInstances = !node.type.endsWith('Declaration') || !('abstract' in node && node.abstract);
  if (hasInstances && offered(members).some(({ callable }) => callable)) return { kind: 'class', members };

  return { kind: 'object', members: classMembers(beside(found, node), true) };
}

/** Describes every class in a file, under the name that `constructor.name` has at run time. */
function classesIn(program: Located): Shape[] {
  const names = new Map<Class, string | undefined>();

  for (const node of nodesIn(program.node)) {
    if (node.type === 'VariableDeclarator' && node.init && isClass(node.init)) names.set(node.init, nameOf(node.id));
    if (node.type === 'ExportDefaultDeclaration' && isClass(node.declaration)) names.set(node.declaration, 'default');
    if (isClass(node)) names.set(node, nameOf(node.id) ?? names.get(node));
  }

  return [...names].map(([node, name = '']) =>
    shapeOf(
      name,
      docOf(node),
      classMembers(beside(program, node)),
      program.module.file,
      earlyReads(lineageOf(beside(program, node)), false),
    ),
  );
}

function shapeOf(
  name: string,
  doc: Doc,
  members: Members,
  file: string,
  isReadEarly: (field: string) => boolean,
): Shape {
  const fields = offered(members).flatMap(({ settable, generics }) =>
    settable ? readVariable(settable, generics, fieldTypes(members)) : [],
  );

  return {
    name,
    description: doc.description,
    help: doc.help,
    methods: offered(members).flatMap((member) => methodOf(member, members) ?? []),
    fields: fields
      .filter(({ type }) => isReadable(type))
      .map((field) => (isReadEarly(field.name) ? { ...field, isReadEarly: true } : field)),
    hidden: [...members.values()].filter(({ isPublic }) => !isPublic).map((member) => member.name),
    debug: debugOf(doc, file),
  };
}

function offered(members: Members): Member[] {
  return [...members.values()].filter(({ name, isPublic }) => isPublic && !BUILT_IN.has(name));
}

function methodOf(member: Member, members: Members): Method | undefined {
  const { name, doc } = member;
  const overloads = signaturesOf(member).map(({ parameters, generics }) =>
    readParameters(parameters, generics, fieldTypes(members)),
  );
  const [first] = overloads;
  if (!first) return undefined;

  // An example of several lines, or with a call in it, is code and not a command line.
  const examples = tagsOf(doc, 'example')
    .map(({ text }) => text)
    .filter((text) => /^[^\n(`]+$/.test(text));
  return {
    name,
    description: doc.description,
    help: doc.help,
    ...(overloads.length > 1 ? { parameters: mergeByPosition(overloads), overloads } : { parameters: first }),
    examples,
  };
}

function debugOf(doc: Doc, file: string): boolean | undefined {
  if (tagsOf(doc, 'debug').length === 0) return undefined;

  const [word = 'always'] = wordsOf(doc, 'debug');
  if (word !== 'always' && word !== 'never')
    refuseSource(file, `@debug takes "always" or "never", not ${quote(word)}.`);

  return word === 'always';
}
