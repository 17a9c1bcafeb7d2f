// Reads what a constructor takes: values from text, objects of such values, and instances of classes.
import path from 'node:path';
import type { Node } from '@babel/types';
import { type Address, type ConstructorParameter, isReadable, type Subject, type Variable } from '../description.ts';
import { type Doc, docOf, namedTagsOf } from './doc-comment.ts';
import { follow } from './follow.ts';
import { classMembers, type Member } from './members.ts';
import { propertiesOf } from './object-types.ts';
import { beside, type Located } from './project.ts';
import { isClass, keyOf, pathOf } from './syntax.ts';
import type { Generics } from './types.ts';
import { declaredType, readVariable, type Written, writtenParameters } from './variables.ts';

/** What it takes to construct a class. `entry` is the described file, which addresses are relative to. */
export function readConstruction(
  construct: Member | undefined,
  entry: string,
): Pick<Subject, 'constructorParameters' | 'services'> {
  const needed = new Map<string, { address: Address; service: Located }>();
  const constructorParameters = readConstructor(construct, entry, needed);
  const services: Subject['services'] = [];

  // A Map visits the entries that are added during the loop.
  for (const { address, service } of needed.values()) {
    const found = follow(service);
    const members = isClass(found.node) ? classMembers(beside(found, found.node)) : undefined;
    services.push({ address, parameters: readConstructor(members?.get('constructor'), entry, needed) });
  }

  return { constructorParameters, services };
}

function readConstructor(
  construct: Member | undefined,
  entry: string,
  needed: Map<string, object>,
): ConstructorParameter[] {
  if (!construct?.callable) return [];

  const { callable, doc, generics } = construct;
  return writtenParameters(callable, doc).map((written) => {
    const variable = readVariable(written, generics);
    if (isReadable(variable.type)) return variable;

    const declared = declaredType(written)?.node;
    const type = declared && beside(callable, withoutEmpty(declared));
    const service = type && classNamedBy(type);
    const address = service && addressOf(service, entry);
    if (address) needed.set(JSON.stringify(address), { address, service });
    if (service) return { ...variable, service: address };

    const properties = settingsOf(written, type, doc, generics);
    const areUsable = properties.length > 0 && properties.every((each) => each.isOptional || isReadable(each.type));
    if (!areUsable) return variable;

    return {
      ...variable,
      properties: properties.map((each) => ({ ...each, isOptional: each.isOptional || variable.isOptional })),
    };
  });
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

function addressOf(service: Located, entry: string): Address | null {
  const { project, module } = service;
  const isService = (found: Located): boolean => follow(found).node === follow(service).node;
  const exportName = [...module.exports.keys()].find((name) => project.exported(module, name).some(isService));
  const address = service.address ?? (exportName ? { file: module.file, exportName } : undefined);

  return address ? { ...address, file: path.relative(path.dirname(entry), address.file) } : null;
}

/** The properties of an object parameter: from its type, else from its pattern and its `@param a.b` tags. */
function settingsOf({ name, place }: Written, type: Located | undefined, doc: Doc, generics: Generics): Variable[] {
  const settings = new Map<string, Written>();
  const note = (key: string | undefined, known: Partial<Written>): void => {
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
