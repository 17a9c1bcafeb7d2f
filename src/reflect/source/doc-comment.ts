import type { Comment, Node } from '@babel/types';
import { oneLine } from '../../base/text.ts';
import { dedent } from '../../base/wording.ts';

interface Tag {
  name: string;
  /** What stands in braces after the name. */
  type: string | undefined;
  text: string;
}

/** A doc comment: its first paragraph on one line, the paragraphs after it, and its tags. */
export interface Doc {
  description: string;
  help: string;
  tags: Tag[];
}

/** A `@param` or `@property` tag. */
export interface NamedTag {
  name: string;
  type: string | undefined;
  description: string;
  isOptional: boolean;
}

const ABOUT_SOMETHING_ELSE = /@(typedef|import|file|fileoverview|module|license)\b/;
const TAG_START =
  /(?:^|(?<=\s))(?=@(?:param|type|alias|secret|private|protected|internal|debug)\b)|^[ \t]*(?=@[a-z])/gm;

/** The doc comment of the first of these nodes that has one. */
export function docOf(...nodes: Node[]): Doc {
  const comments = nodes.map((node) => node.leadingComments?.findLast(isDocComment));

  return parseDoc(comments.find((comment) => comment && !ABOUT_SOMETHING_ELSE.test(comment.value))?.value ?? '');
}

export function isDocComment({ type, value }: Comment): boolean {
  return type === 'CommentBlock' && value.startsWith('*');
}

export function parseDoc(comment: string): Doc {
  const text = comment
    .replace(/\r\n?/g, '\n')
    .replace(/^[ \t]*\* ?/gm, '')
    .replace(/\{@link(?:code|plain)?\s+([^\s|}]+)[\s|]*([^}]*)\}/g, (_, target, label) => label || target);
  const [prose = '', ...blocks] = `\n${text}`.split(TAG_START);
  const [first = '', ...others] = prose.trim().split(/\n\s*\n/);
  const tags = blocks.filter((block) => block.startsWith('@')).map(parseTag);
  const described = tags.find(({ name }) => name === 'description')?.text ?? '';

  return { description: oneLine(first || described), help: dedent(others.join('\n\n')), tags };
}

export function tagsOf({ tags }: Doc, ...names: string[]): Tag[] {
  return tags.filter(({ name }) => names.includes(name));
}

/** The tags that name something, as in `@param {number} [times=1] - How often`. */
export function namedTagsOf(doc: Doc, ...names: string[]): NamedTag[] {
  return tagsOf(doc, ...names).map(({ type, text }) => {
    const [, optional, required, rest = ''] =
      /^(?:\[([\w$.]+).*?\](?=\s|$)|(?:\.{3})?(\S*))\s*(?:- )?(.*)$/s.exec(text) ?? [];

    return { name: optional ?? required ?? '', type, description: oneLine(rest), isOptional: optional !== undefined };
  });
}

export function wordsOf(doc: Doc, name: string): string[] {
  return tagsOf(doc, name).flatMap(({ text }) => text.split(/[\s,]+/).filter(Boolean));
}

function parseTag(block: string): Tag {
  const [, name = '', rest = ''] = /^@(\w*)\s*(.*)$/s.exec(block) ?? [];
  const end = rest.startsWith('{') && name !== 'import' ? closingBrace(rest) : -1;

  return { name, type: end < 0 ? undefined : rest.slice(1, end), text: rest.slice(end + 1).trim() };
}

function closingBrace(text: string): number {
  let depth = 0;

  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    depth += brace === '{' ? 1 : -1;
    if (depth === 0) return index;
  }

  return -1;
}
