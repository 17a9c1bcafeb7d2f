// The call signatures of a function. If it has overloads, the implementation's own signature is ignored.
import type { Node } from '@babel/types';
import type { Variable } from '../description.ts';
import { mergeVariables } from '../merge.ts';
import { type Doc, docOf, isDocComment, namedTagsOf, parseDoc, tagsOf } from './doc-comment.ts';
import type { Member } from './members.ts';
import { beside, type Located } from './project.ts';
import type { Callable } from './syntax.ts';
import { bindGenerics, type Generics } from './types.ts';
import { type DeclaredVariable, writtenParameters } from './variables.ts';

export interface Signature {
  parameters: DeclaredVariable[];
  doc: Doc;
  generics: Generics;
}

/** The overloads of a member, or else its own signature. */
export function signaturesOf({ callable, overloads = [], doc, generics }: Member): Signature[] {
  if (!callable) return [];

  const own = { parameters: writtenParameters(callable, doc), doc, generics: bindGenerics(callable, [], generics) };
  const declared = overloads.map((node) => {
    const overload = beside(callable, node);
    const merged = { ...doc, tags: [...docOf(node).tags, ...doc.tags] };

    return {
      parameters: writtenParameters(overload, merged),
      doc: merged,
      generics: bindGenerics(overload, [], generics),
    };
  });
  const all = [...declared, ...commentedOverloads(callable).map((each) => ({ ...own, ...each }))];
  if (all.length === 0) return [own];

  // Only an implementation can have defaults.
  const completed = (written: DeclaredVariable, index: number): DeclaredVariable => ({
    ...written,
    fallback: own.parameters[index]?.initial,
    isSecret: Boolean(written.isSecret || own.parameters[index]?.isSecret),
  });
  return all.map((signature) => ({ ...signature, parameters: signature.parameters.map(completed) }));
}

/** The declarations without a body among some nodes. */
export function overloadsAmong(nodes: Node[]): Callable[] {
  return [...new Set(nodes)].filter((node) => node.type === 'TSDeclareFunction' || node.type === 'TSDeclareMethod');
}

/** One list of parameters that takes what any of the overloads does. */
export function mergeByPosition(overloads: Variable[][]): Variable[] {
  const longestFirst = overloads.toSorted((first, second) => second.length - first.length);
  const rests = overloads.map((each) => each.findIndex(({ isRest }) => isRest)).filter((index) => index >= 0);
  const length = Math.min(longestFirst[0]?.length ?? 0, ...rests);
  const fixed = Array.from({ length }, (_, index) => mergeVariables(longestFirst.map((each) => each[index])));
  if (rests.length === 0) return fixed;

  const later = longestFirst
    .flatMap((each) => each.slice(length))
    .toSorted((first, second) => Number(second.isRest) - Number(first.isRest));
  const rest = mergeVariables(later.map((each) => ({ ...each, type: { ...each.type, isList: true } })));
  return [...fixed, { ...rest, default: undefined }];
}

/** JavaScript declares overloads in comments with `@overload`. */
function commentedOverloads(callable: Located<Callable>): Pick<Signature, 'parameters' | 'doc'>[] {
  const docs = (callable.node.leadingComments ?? []).filter(isDocComment).map(({ value }) => parseDoc(value));

  return docs
    .filter((doc) => tagsOf(doc, 'overload').length > 0)
    .map((doc) => ({
      doc,
      parameters: namedTagsOf(doc, 'param')
        .filter(({ name }) => !name.includes('.'))
        .map((tag) => ({
          name: tag.name,
          place: beside(callable, { type: 'Noop' }),
          doc: docOf(),
          tag,
          isRest: tag.type?.startsWith('...') ?? false,
        })),
    }));
}
