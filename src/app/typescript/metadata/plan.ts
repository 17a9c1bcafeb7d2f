// Finds where a file needs metadata, and which.
import { type ParserPlugin, parse } from '@babel/parser';
import type { Class, ClassMethod, Decorator, Node, Program } from '@babel/types';
import { TypeSerializer } from './types.ts';

export interface Insertion {
  at: number;
  text: string;
}

/** An import declaration whose `names` are used as types. `namespace` is to be declared at its end. */
export interface TypeImport {
  at: number;
  specifier: string;
  namespace: string;
  names: string[];
}

export interface Plan {
  decorators: Insertion[];
  imports: TypeImport[];
}

type Parameter = ClassMethod['params'][number];

export function planMetadata(file: string, source: string, settings: { strictNullChecks: boolean }): Plan {
  // TypeScript allows both grammars, and only the newer one has `export @decorated class`.
  const program = parseProgram(file, source, 'decorators-legacy') ?? parseProgram(file, source, 'decorators');
  if (!program) return { decorators: [], imports: [] };

  const types = new TypeSerializer(program, settings.strictNullChecks);
  const decorators = classesIn(program).flatMap((each) => insertionsFor(each, types));

  return { decorators, imports: types.imports };
}

function parseProgram(file: string, source: string, decorators: ParserPlugin): Program | undefined {
  const plugins: ParserPlugin[] = ['typescript', decorators, 'decoratorAutoAccessors', 'deprecatedImportAssert'];
  if (file.endsWith('x')) plugins.push('jsx');

  try {
    return parse(source, { sourceType: 'module', errorRecovery: true, attachComment: false, plugins }).program;
  } catch {
    // esbuild reports a syntax error, with its place.
    return undefined;
  }
}

function classesIn(root: Node): Class[] {
  const nodes = [root];
  for (const node of nodes) {
    for (const child of Object.values(node).flat()) if (typeof child?.type === 'string') nodes.push(child);
  }

  return nodes.filter((node) => node.type === 'ClassDeclaration');
}

function insertionsFor(owner: Class, types: TypeSerializer): Insertion[] {
  return owner.body.body.flatMap((member) => {
    const isConstructor = member.type === 'ClassMethod' && member.kind === 'constructor';
    const parameters = member.type === 'ClassMethod' ? member.params : [];
    // Decorators run from the last to the first, those of parameters included, and each may read the metadata.
    const ends = [isConstructor ? owner : member, ...parameters].flatMap(decoratorsOf).map(endOf);
    const metadata = ends.length > 0 && metadataOf(member, owner, types);

    return metadata ? { at: Math.max(...ends), text: ` @__designMetadata(() => ({ ${metadata} })) ` } : [];
  });
}

function decoratorsOf(node: Node): Decorator[] {
  const own = ('decorators' in node && node.decorators) || [];
  if (node.type === 'TSParameterProperty') return [...own, ...decoratorsOf(node.parameter)];

  return node.type === 'AssignmentPattern' ? [...own, ...decoratorsOf(node.left)] : own;
}

function endOf({ end }: Node): number {
  return end ?? 0;
}

function metadataOf(member: Node, owner: Class, types: TypeSerializer): string | undefined {
  if (member.type === 'ClassProperty' || member.type === 'ClassAccessorProperty')
    return `type: ${types.serialize(member.typeAnnotation)}`;
  if (member.type !== 'ClassMethod') return undefined;

  const listOf = (parameters: Parameter[]): string =>
    parameters
      .filter((each) => !(each.type === 'Identifier' && each.name === 'this'))
      .map((each) => types.serialize(typeOfParameter(each)))
      .join(', ');
  if (member.kind === 'constructor') return `paramtypes: [${listOf(member.params)}]`;

  if (member.kind === 'method') {
    const unannotated = member.async ? 'Promise' : 'void 0';
    const returned = member.returnType ? types.serialize(member.returnType) : unannotated;
    return `type: Function, paramtypes: [${listOf(member.params)}], returntype: ${returned}`;
  }

  const parameters = (member.kind === 'set' ? member : setterOf(member, owner))?.params ?? [];
  const type = (parameters[0] && typeOfParameter(parameters[0])) ?? member.returnType;
  return `type: ${types.serialize(type)}, paramtypes: [${listOf(parameters)}]`;
}

function setterOf({ key, static: isStatic }: ClassMethod, owner: Class): ClassMethod | undefined {
  return owner.body.body
    .filter((each) => each.type === 'ClassMethod')
    .filter((each) => each.kind === 'set' && each.static === isStatic)
    .find((each) => each.key.type === 'Identifier' && key.type === 'Identifier' && each.key.name === key.name);
}

/** For a rest parameter, that of its elements. */
function typeOfParameter(parameter: Node): Node | undefined {
  if (parameter.type === 'TSParameterProperty') return typeOfParameter(parameter.parameter);
  if (parameter.type === 'AssignmentPattern') return typeOfParameter(parameter.left);

  const annotation = 'typeAnnotation' in parameter ? parameter.typeAnnotation : undefined;
  const type = annotation?.type === 'TSTypeAnnotation' ? annotation.typeAnnotation : undefined;
  if (parameter.type !== 'RestElement') return type;

  return type?.type === 'TSArrayType' ? type.elementType : undefined;
}
