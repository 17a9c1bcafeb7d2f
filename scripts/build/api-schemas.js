// Derives the JSON Schemas of the HTTP API's responses from their types, with the compiler's own checker.
// Doc comments become descriptions. src/web/openapi.ts puts the result into the document that it serves.
import path from 'node:path';
import { SyntaxKind } from 'typescript/ast';
import { API, SymbolFlags, TypeFlags } from 'typescript/sync';
import { root } from '../project.js';

/** A type cannot say that a number is whole. Each entry is a property, after its declaring type or its operation. */
const INTEGERS = [
  'Attempt.number',
  'Attempt.stoppedFor',
  'Batch.done',
  'Batch.failed',
  'Batch.total',
  'Block.level',
  'Block.start',
  'countRunsByDay.failures',
  'countRunsByDay.runs',
  'DownloadEvent.size',
  'Item.attempts',
  'Item.number',
  'ItemPage.next',
  'ListedRun.retries',
  'ListedRun.stoppedFor',
  'listEvents.next',
  'FormDescription.maxSize',
  'getLogLines.from',
  'getLogLines.total',
  'searchLog.matches',
  'searchLog.next',
  'QueueCause.limit',
  'RunEvent.number',
  'RunRecord.exitCode',
  'RunRecord.failedItems',
  'RunRecord.lastEvent',
  'uploadFile.size',
];

/** The API promises less than these types say, so that they can gain values without breaking a client. */
const WIDENED = {
  'AnswerRecord.kind': { type: 'string' },
  'InputSpec.default': {},
  'OptionSpec.implies': { type: 'object', additionalProperties: {} },
  'Style.options': { type: 'array', items: { type: 'string' } },
};

/** A string called `at`, or such as `startedAt`, is a time. */
const TIME = /(\.a|A)t$/;

/** Returns the schemas of `NamedSchemas` by name, and those of `JsonResponses` by operation id. */
export function apiSchemas() {
  const compiler = new API({ cwd: root });

  try {
    const [project] = compiler.createSnapshot({ openProjects: [path.join(root, 'tsconfig.json')] }).getProjects();
    return new SchemaWriter(project).writeAll();
  } finally {
    compiler.close();
  }
}

class SchemaWriter {
  #project;
  #checker;
  /** The names of `NamedSchemas`, by `identityOf` their type. */
  #names;
  #json;
  #unusedRules = new Set([...INTEGERS, ...Object.keys(WIDENED)]);

  constructor(project) {
    this.#project = project;
    this.#checker = project.checker;
    this.#json = identityOf(membersOf(this.#exported('base/json.ts', 'Json')));
  }

  writeAll() {
    const named = this.#exported('web/responses.ts', 'NamedSchemas').getProperties();
    this.#names = new Map(named.map((each) => [identityOf(membersOf(this.#typeOf(each))), each.name]));

    const responses = this.#exported('web/api.ts', 'JsonResponses')
      .getProperties()
      .filter((each) => !(this.#typeOf(each).flags & TypeFlags.Never));
    const schemas = {
      named: Object.fromEntries(named.map((each) => [each.name, this.#property(each, { isDefinition: true })])),
      responses: Object.fromEntries(
        responses.map((each) => [each.name, this.#schema(this.#typeOf(each), { key: each.name })]),
      ),
    };

    if (this.#unusedRules.size > 0) throw new Error(`No response has ${[...this.#unusedRules].join(', ')}.`);
    return schemas;
  }

  #exported(file, name) {
    const module = this.#checker.getSymbolOfSourceFile(path.join(root, 'src', file));

    return this.#checker.getDeclaredTypeOfSymbol(this.#checker.getMemberInModuleExports(module, name));
  }

  #typeOf(symbol) {
    return this.#checker.getTypeOfSymbol(symbol);
  }

  #property(symbol, { key: outerKey, isDefinition }) {
    const declaration = symbol.declarations[0]?.resolve(this.#project);
    const key = `${declaringTypeOf(declaration) ?? outerKey.split('.')[0]}.${symbol.name}`;
    const description = symbol.getDocumentationComment(this.#checker).replace(/\s+/g, ' ');
    this.#unusedRules.delete(key);

    const schema = WIDENED[key] ?? this.#schema(this.#typeOf(symbol), { key, node: declaration?.type, isDefinition });
    return description ? { ...schema, description } : schema;
  }

  /** `place` has the `key` of the property that holds the type, and the `node` in which the type is written. */
  #schema(type, { isDefinition, ...place }) {
    const members = membersOf(type);
    if (identityOf(members) === this.#json) return {};

    const present = members.filter(({ flags }) => !(flags & TypeFlags.Null));
    const name = !isDefinition && this.#names.get(identityOf(present));
    const schema = name ? { $ref: `#/components/schemas/${name}` } : this.#union(present, place);

    return present.length < members.length ? { anyOf: [schema, { type: 'null' }] } : schema;
  }

  #union(unordered, place) {
    const members = this.#inSourceOrder(unordered, place.node);
    const allAre = (flags) => members.every((member) => member.flags & flags);

    if (allAre(TypeFlags.StringLiteral)) return { type: 'string', enum: members.map(({ value }) => value) };
    if (allAre(TypeFlags.StringLike)) return { type: 'string', ...(TIME.test(place.key) && { format: 'date-time' }) };
    if (allAre(TypeFlags.BooleanLike)) return { type: 'boolean' };
    if (allAre(TypeFlags.Number)) return { type: INTEGERS.includes(place.key) ? 'integer' : 'number' };
    if (allAre(TypeFlags.String | TypeFlags.Number)) return { type: ['string', 'number'] };
    if (!allAre(TypeFlags.Object | TypeFlags.Intersection)) throw new Error(`The type of ${place.key} has no schema.`);

    const objects = members.map((member) => this.#object(member, place));
    return objects.length === 1 ? objects[0] : { oneOf: variantsOf(objects) };
  }

  #object(type, place) {
    if (this.#checker.isArrayType(type))
      return { type: 'array', items: this.#schema(this.#checker.getTypeArguments(type)[0], place) };

    const values = type.getStringIndexType();
    if (values) return { type: 'object', additionalProperties: this.#schema(values, place) };

    const properties = type.getProperties();
    return {
      type: 'object',
      properties: Object.fromEntries(properties.map((each) => [each.name, this.#property(each, place)])),
      required: properties.filter(({ flags }) => !(flags & SymbolFlags.Optional)).map(({ name }) => name),
    };
  }

  /** The checker sorts the members of a union. A reader expects them as they are written. */
  #inSourceOrder(members, node) {
    if (members.length === 1 || !node) return members;

    const written = this.#typesWrittenIn(node);
    const positionOf = (member) => written.findIndex((each) => this.#checker.isTypeAssignableTo(member, each));
    return members.toSorted((first, second) => positionOf(first) - positionOf(second));
  }

  /** The alternatives of a type's syntax, followed through aliases, lists and indexed accesses. */
  #typesWrittenIn(node) {
    const checker = this.#checker;
    const inner = node.types ?? [node.elementType ?? node.type ?? this.#referencedBy(node) ?? []].flat();
    if (inner.length > 0) return [...inner].flatMap((each) => this.#typesWrittenIn(each));

    const indexed = node.kind === SyntaxKind.IndexedAccessType && checker.getTypeFromTypeNode(node.objectType);
    return indexed && checker.isTupleType(indexed)
      ? checker.getTypeArguments(indexed)
      : [checker.getTypeFromTypeNode(node)];
  }

  /** The syntax that `Alias` or `Type['key']` stands for. */
  #referencedBy(node) {
    const checker = this.#checker;
    const key = node.indexType?.literal?.text;
    const found = node.typeName
      ? checker.getSymbolAtLocation(node.typeName)
      : key && checker.getTypeFromTypeNode(node.objectType).getProperty(key);
    const symbol = found?.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found;

    return node.typeArguments ? undefined : symbol?.declarations[0]?.resolve(this.#project).type;
  }
}

/** `undefined` is left out, as JSON does. */
function membersOf(type) {
  return (type.isUnionType() ? type.getTypes() : [type]).filter(({ flags }) => !(flags & TypeFlags.Undefined));
}

function identityOf(members) {
  return members
    .map(({ id }) => id)
    .sort()
    .join();
}

function declaringTypeOf(node) {
  const isType = [SyntaxKind.InterfaceDeclaration, SyntaxKind.TypeAliasDeclaration].includes(node?.kind);

  return isType ? node.name.text : node && declaringTypeOf(node.parent);
}

/** A tagged union gets one variant for each value of its tag, with that value as its title. */
function variantsOf(objects) {
  const tag = ['kind', 'type'].find((key) => objects.every(({ properties }) => properties?.[key]?.enum));
  if (!tag) return objects;

  return objects.flatMap((object) =>
    object.properties[tag].enum.map((value) => ({
      title: value,
      ...object,
      properties: { ...object.properties, [tag]: { const: value } },
    })),
  );
}
