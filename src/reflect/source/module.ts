import type { ExportNamedDeclaration, ImportDeclaration, Node, Program, VariableDeclarator } from '@babel/types';
import { isDocComment, namedTagsOf, parseDoc, tagsOf } from './doc-comment.ts';
import { keyOf, nameOf, parseDocType, parseSource, pathOf, requiredBy } from './syntax.ts';

/** What a name is bound to: a node, another local name, or another file's export (`*` for its namespace). */
export type Binding = { node: Node } | { local: string } | { specifier: string; name: string };

/** One parsed file, with its top-level names. A name may stand for both a type and a value. */
export class Module {
  readonly file: string;
  readonly text: string;
  readonly program: Program;
  readonly locals = new Map<string, Binding[]>();
  readonly exports = new Map<string, Binding[]>();
  /** The specifiers of its `export * from` statements. */
  readonly starExports: string[] = [];
  readonly specifiers = new Set<string>();

  constructor(file: string, text: string) {
    const { program, comments } = parseSource(file, text);
    this.file = file;
    this.text = text;
    this.program = program;

    for (const statement of program.body) this.#readStatement(statement);
    for (const comment of comments?.filter(isDocComment) ?? []) this.#readComment(comment.value);
  }

  #readStatement(statement: Node): void {
    const specifier = 'source' in statement ? nameOf(statement.source) : undefined;
    if (specifier) this.specifiers.add(specifier);

    if (statement.type === 'ImportDeclaration') this.#readImport(statement);
    else if (statement.type === 'ExportNamedDeclaration') this.#readExport(statement);
    else if (statement.type === 'ExportAllDeclaration') this.starExports.push(statement.source.value);
    else if (statement.type === 'ExportDefaultDeclaration')
      this.#exportNode('default', statement.declaration, statement);
    else if (statement.type === 'TSExportAssignment') this.#exportNode('default', statement.expression, statement);
    else if (statement.type === 'ExpressionStatement') this.#readAssignment(statement.expression, statement);
    else this.#declare(statement, statement);
  }

  #readImport({ specifiers, source }: ImportDeclaration): void {
    for (const each of specifiers) {
      const whole = each.type === 'ImportDefaultSpecifier' ? 'default' : '*';
      const name = each.type === 'ImportSpecifier' ? (nameOf(each.imported) ?? '') : whole;
      add(this.locals, each.local.name, { specifier: source.value, name });
    }
  }

  #readExport(statement: ExportNamedDeclaration): void {
    const { declaration, specifiers, source } = statement;
    for (const local of declaration ? this.#declare(declaration, statement) : []) this.exports.set(local, [{ local }]);

    for (const each of specifiers) {
      const name = each.type === 'ExportSpecifier' ? each.local.name : '*';
      add(this.exports, nameOf(each.exported) ?? '', source ? { specifier: source.value, name } : { local: name });
    }
  }

  /** CommonJS exports by assignment. */
  #readAssignment(expression: Node, statement: Node): void {
    if (expression.type !== 'AssignmentExpression') return;

    const match = /^(?:module\.exports|(?:module\.)?exports\.([^.]+))$/.exec(pathOf(expression.left).join('.'));
    if (match) this.#exportNode(match[1] ?? 'default', expression.right, statement);
    if (!match || match[1] || expression.right.type !== 'ObjectExpression') return;

    for (const property of expression.right.properties) {
      const name = keyOf(property);
      if (name) this.#exportNode(name, property.type === 'ObjectProperty' ? property.value : property, property);
    }
  }

  #exportNode(name: string, node: Node, statement: Node): void {
    const [local] = node.type.endsWith('Expression') ? [] : this.#declare(node, statement);
    node.leadingComments ??= statement.leadingComments;
    const overloads = (this.exports.get(name) ?? []).filter(
      (each) => 'node' in each && each.node.type === 'TSDeclareFunction',
    );
    this.exports.set(name, local ? [{ local }] : [...overloads, { node }]);
  }

  /** Registers a declaration's names, and copies the statement's comments to it. */
  #declare(declaration: Node, statement: Node): string[] {
    const nodes = declaration.type === 'VariableDeclaration' ? declaration.declarations : [declaration];

    return nodes.flatMap((node) => {
      if (node.type === 'VariableDeclarator' && this.#readRequire(node)) return [];

      const name = 'id' in node ? nameOf(node.id) : undefined;
      node.leadingComments ??= statement.leadingComments;
      if (name) add(this.locals, name, { node });

      return name ?? [];
    });
  }

  #readRequire({ id, init }: VariableDeclarator): boolean {
    const member = init?.type === 'MemberExpression' ? init : undefined;
    const specifier = requiredBy(member?.object ?? init);
    if (!specifier) return false;

    this.specifiers.add(specifier);
    if (id.type === 'Identifier') add(this.locals, id.name, { specifier, name: nameOf(member?.property) ?? 'default' });
    for (const property of id.type === 'ObjectPattern' ? id.properties : []) {
      const local = property.type === 'ObjectProperty' ? nameOf(property.value) : undefined;
      if (local) add(this.locals, local, { specifier, name: keyOf(property) ?? '' });
    }

    return true;
  }

  /** JavaScript declares and imports its types in comments. */
  #readComment(comment: string): void {
    if (!/@(typedef|import)\b/.test(comment)) return;

    const doc = parseDoc(comment);
    for (const { name, type = '' } of namedTagsOf(doc, 'typedef')) {
      const typeAnnotation = parseDocType(type);
      if (!typeAnnotation) continue;

      const alias = { type: 'TSTypeAliasDeclaration', id: { type: 'Identifier', name }, typeAnnotation } as Node;
      add(this.locals, name, { node: alias });
      add(this.exports, name, { node: alias });
    }

    for (const { text } of tagsOf(doc, 'import')) {
      const [, names = '', specifier = ''] = /^\{(.*)\}\s*from\s*['"](.*?)['"]/s.exec(text) ?? [];
      for (const [, name = '', local = name] of names.matchAll(/([\w$]+)(?:\s+as\s+([\w$]+))?/g))
        add(this.locals, local, { specifier, name });
    }
  }
}

function add(names: Map<string, Binding[]>, name: string, binding: Binding): void {
  names.set(name, [...(names.get(name) ?? []), binding]);
}
