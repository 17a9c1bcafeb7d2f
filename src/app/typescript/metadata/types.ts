// Turns a type into the expression that stands for it at run time, by TypeScript's rules.
import type { ImportDeclaration, Node, Program } from '@babel/types';
import type { TypeImport } from './plan.ts';

const NOTHING = 'void 0';

const BY_KIND: Partial<Record<Node['type'], string>> = {
  TSStringKeyword: 'String',
  StringLiteral: 'String',
  TemplateLiteral: 'String',
  TSTemplateLiteralType: 'String',
  TSNumberKeyword: 'Number',
  NumericLiteral: 'Number',
  TSBooleanKeyword: 'Boolean',
  BooleanLiteral: 'Boolean',
  TSBigIntKeyword: 'BigInt',
  BigIntLiteral: 'BigInt',
  TSSymbolKeyword: 'Symbol',
  TSArrayType: 'Array',
  TSTupleType: 'Array',
  TSFunctionType: 'Function',
  TSConstructorType: 'Function',
  TSVoidKeyword: NOTHING,
  TSUndefinedKeyword: NOTHING,
  TSNullKeyword: NOTHING,
  TSNeverKeyword: NOTHING,
};

export class TypeSerializer {
  readonly #strictNullChecks: boolean;
  /** The file's top-level declarations, by name. */
  readonly #declared = new Map<string, Node>();
  readonly #imports = new Map<ImportDeclaration, TypeImport>();
  readonly #aliasesUnderWay = new Set<Node>();

  constructor(program: Program, strictNullChecks: boolean) {
    this.#strictNullChecks = strictNullChecks;

    for (const statement of program.body) {
      const node = 'declaration' in statement && statement.declaration ? statement.declaration : statement;
      if (node.type === 'ImportDeclaration')
        for (const { local } of node.specifiers) this.#declared.set(local.name, node);

      // An interface may be merged with a class of its name.
      const name = 'id' in node && node.id?.type === 'Identifier' ? node.id.name : undefined;
      if (name && this.#declared.get(name)?.type !== 'ClassDeclaration') this.#declared.set(name, node);
    }
  }

  /** The imports that the expressions so far refer to. */
  get imports(): TypeImport[] {
    return [...this.#imports.values()];
  }

  serialize(type: Node | null | undefined): string {
    switch (type?.type) {
      case undefined:
        return 'Object';
      case 'TSTypeAnnotation':
      case 'TSParenthesizedType':
        return this.serialize(type.typeAnnotation);
      case 'TSLiteralType':
        return this.serialize(type.literal.type === 'UnaryExpression' ? type.literal.argument : type.literal);
      case 'TSTypeOperator':
        return type.operator === 'readonly' ? this.serialize(type.typeAnnotation) : 'Object';
      case 'TSTypePredicate':
        return type.asserts ? NOTHING : 'Boolean';
      case 'TSUnionType':
      case 'TSIntersectionType':
        return this.#common(type.types);
      case 'TSConditionalType':
        return this.#common([type.trueType, type.falseType]);
      case 'TSTypeReference':
        return this.#reference(partsOf(type.typeName));
      default:
        return (type && BY_KIND[type.type]) ?? 'Object';
    }
  }

  #common(types: Node[]): string {
    const ignored = this.#strictNullChecks ? /^TSNever/ : /^TS(Never|Null|Undefined)/;
    const [first = NOTHING, ...others] = types.flatMap((each) => (ignored.test(each.type) ? [] : this.serialize(each)));

    return others.every((other) => other === first) ? first : 'Object';
  }

  #reference([name = '', ...members]: string[]): string {
    const declaration = this.#declared.get(name);
    if (declaration?.type === 'TSInterfaceDeclaration') return 'Object';
    if (declaration?.type === 'TSTypeAliasDeclaration') return this.#alias(declaration.typeAnnotation);
    if (!declaration && name === 'ReadonlyArray') return 'Array';

    const value = declaration?.type === 'ImportDeclaration' ? this.#imported(name, members, declaration) : name;
    return value ? `__designType(() => ${[value, ...members].join('.')})` : 'Object';
  }

  #alias(type: Node): string {
    if (this.#aliasesUnderWay.has(type)) return 'Object';

    this.#aliasesUnderWay.add(type);
    const serialized = this.serialize(type);
    this.#aliasesUnderWay.delete(type);
    return serialized;
  }

  /** Undefined for `import type`, by which an author keeps a file from being loaded. */
  #imported(name: string, members: string[], declaration: ImportDeclaration): string | undefined {
    const binding = declaration.specifiers.find(({ local }) => local.name === name);
    const named = binding?.type === 'ImportSpecifier' ? binding : undefined;
    if (declaration.importKind === 'type' || named?.importKind === 'type') return undefined;

    const at = declaration.end ?? 0;
    const entry = this.#imports.get(declaration) ?? {
      at,
      specifier: declaration.source.value,
      namespace: `__designImport${at}`,
      names: [],
    };
    this.#imports.set(declaration, entry);

    const isNamespace = binding?.type === 'ImportNamespaceSpecifier';
    const exported = (isNamespace ? members[0] : named && partsOf(named.imported)[0]) ?? 'default';
    entry.names.push(exported);
    return isNamespace ? entry.namespace : `${entry.namespace}[${JSON.stringify(exported)}]`;
  }
}

function partsOf(name: Node): string[] {
  if (name.type === 'TSQualifiedName') return [...partsOf(name.left), name.right.name];

  return name.type === 'Identifier' ? [name.name] : [];
}
