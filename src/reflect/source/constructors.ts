// Reads what a constructor takes: values from text, objects of such values, and instances of classes.
import path from 'node:path';
import type { Node } from '@babel/types';
import { type ConstructorParameter, type ExportRef, isReadable, type Subject, type Variable } from '../description.ts';
import { type Doc, docOf, namedTagsOf } from './doc-comment.ts';
import { follow } from './follow.ts';
import { classMembers, type Member } from './members.ts';
import { dataOf, entriesOf } from './object-default.ts';
import { propertiesOf } from './object-types.ts';
import { beside, type Located } from './project.ts';
import { type Signature, signaturesOf } from './signatures.ts';
import { isClass, keyOf, nodesIn, pathOf } from './syntax.ts';
import type { Generics } from './types.ts';
import { type DeclaredVariable, declaredType, defaultOf, readParameters, readVariable } from './variables.ts';

/** Describes a constructor and its dependencies. `entry` is the file that each `ExportRef` is relative to. */
export function readConstruction(
  construct: Member | undefined,
  entry: string,
): Pick<Subject, 'constructorParameters' | 'constructorOverloads' | 'services'> {
  const needed = new Map<string, { address: ExportRef; service: Located }>();
  const overloads = readConstructor(construct, entry, needed);
  const services: Subject['services'] = [];

  for (const { address, service } of needed.values()) {
    const found = follow(service);
    const members = isClass(found.node) ? classMembers(beside(found, found.node)) : undefined;
    const ways = readConstructor(members?.get('constructor'), entry, needed);
    const needsNoOptions = ways.find((way) => way.every((each) => each.isOptional || each.service));
    services.push({ address, parameters: needsNoOptions ?? ways[0] ?? [] });
  }

  return {
    constructorParameters: overloads[0] ?? [],
    constructorOverloads: overloads.length > 1 ? overloads : undefined,
    services,
  };
}

function readConstructor(
  construct: Member | undefined,
  entry: string,
  needed: Map<string, object>,
): ConstructorParameter[][] {
  return construct ? signaturesOf(construct).map((signature) => readSignature(signature, entry, needed)) : [];
}

function readSignature(
  { parameters, doc, generics }: Signature,
  entry: string,
  needed: Map<string, object>,
): ConstructorParameter[] {
  const variables = readParameters(parameters, generics);

  return parameters.map((written, index) => {
    const variable = variables[index] as Variable;
    if (isReadable(variable.type)) return variable;

    const declared = declaredType(written)?.node;
    const type = declared && beside(written.place, withoutEmpty(declared));
    const service = type && classNamedBy(type);
    const address = service && addressOf(service, entry);
    if (address) needed.set(JSON.stringify(address), { address, service });
    if (service) return { ...variable, service: address };

    const properties = propertiesFor(written, type, doc, generics);
    const areUsable = properties.length > 0 && properties.every((each) => each.isOptional || isReadable(each.type));
    if (!areUsable) return variable;

    const settings = properties.map((each) => ({ ...each, isOptional: each.isOptional || variable.isOptional }));
    const initial = written.initial ?? written.fallback;

    return {
      ...variable,
      ...(initial ? withDefaults(settings, beside(written.place, initial), parameters) : { properties: settings }),
    };
  });
}

/** Adds what the default of the whole object says about its properties. */
function withDefaults(
  properties: Variable[],
  initial: Located,
  parameters: DeclaredVariable[],
): Pick<ConstructorParameter, 'properties' | 'defaults'> {
  const entries = entriesOf(initial);
  if (!entries) return { properties, defaults: { values: {}, computed: properties.map(({ name }) => name) } };

  // A constructor parameter shadows a top-level constant of the same name.
  const hidden = nodesIn(initial.node).filter(
    (node) => node.type === 'Identifier' && parameters.some(({ name }) => name === node.name),
  );
  const defaults: Required<ConstructorParameter>['defaults'] = { values: {}, computed: [] };
  for (const [name, place] of entries) {
    const value = nodesIn(place.node).some((node) => hidden.includes(node)) ? undefined : dataOf(place);
    if (value !== undefined) defaults.values[name] = value;
    else if (pathOf(place.node).join() !== 'undefined') defaults.computed.push(name);
  }

  const withDefault = (property: Variable): Variable => {
    const place = entries.get(property.name);
    if (!place) return property;

    const isKnown = Object.hasOwn(defaults.values, property.name);
    return { ...property, hasDefault: true, default: isKnown ? defaultOf(place, property.type) : undefined };
  };

  return { properties: properties.map(withDefault), defaults };
}

function withoutEmpty(type: Node): Node {
  const members =
    type.type === 'TSUnionType' ? type.types.filter((each) => !/^TS(Null|Undefined)/.test(each.type)) : [];

  return members.length === 1 ? (members[0] ?? type) : type;
}

function classNamedBy({ node, project, module }: Located): Located | undefined {
  const found =
    node.type === 'TSImportType'
      ? project.lookUpImport(module, node.argument.value, node.qualifier ? pathOf(node.qualifier) : [])
      : project.lookUp(module, node.type === 'TSTypeReference' ? pathOf(node.typeName) : []);

  return found.find((declaration) => isClass(follow(declaration).node));
}

function addressOf(service: Located, entry: string): ExportRef | null {
  const { project, module } = service;
  const isService = (found: Located): boolean => follow(found).node === follow(service).node;
  const exportName = [...module.exports.keys()].find((name) => project.exported(module, name).some(isService));
  const address = service.address ?? (exportName ? { file: module.file, exportName } : undefined);

  return address ? { ...address, file: path.relative(path.dirname(entry), address.file) } : null;
}

/** The properties of an object parameter: from its type, else from its pattern and its `@param a.b` tags. */
function propertiesFor(
  { name, place }: DeclaredVariable,
  type: Located | undefined,
  doc: Doc,
  generics: Generics,
): Variable[] {
  const settings = new Map<string, DeclaredVariable>();
  const note = (key: string | undefined, known: Partial<DeclaredVariable>): void => {
    if (key)
      settings.set(key, {
        name: key,
        place: beside(place, { type: 'Noop' }),
        doc: docOf(),
        ...settings.get(key),
        ...known,
      });
  };

  const declared = type && propertiesOf(type);
  if (declared?.some(({ node }) => node.type === 'TSMethodSignature' && !node.optional)) return [];

  for (const member of declared ?? []) {
    if (member.node.type === 'TSPropertySignature')
      note(keyOf(member.node), { place: member, doc: docOf(member.node) });
  }
  for (const tag of namedTagsOf(doc, 'param')) {
    if (tag.name.startsWith(`${name}.`)) note(tag.name.slice(name.length + 1), { tag });
  }
  for (const property of place.node.type === 'ObjectPattern' ? place.node.properties : []) {
    const value = property.type === 'ObjectProperty' ? property.value : undefined;
    note(keyOf(property), { initial: value?.type === 'AssignmentPattern' ? value.right : undefined });
  }

  return [...settings.values()].map((written) => readVariable(written, generics));
}
