import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { lookAlikeNote } from '../../base/look-alikes.ts';
import type { Entry, Source } from './source.ts';

const ADVICE: Record<string, string> = {
  InvalidSymbol: 'Names and text need double quotes.',
  CommaExpected: 'A comma is missing before this.',
  InvalidEscapeCharacter: 'A backslash must be written twice.',
  InvalidUnicode: 'A backslash must be written twice.',
  UnexpectedEndOfString: 'A quote is never closed.',
  CloseBraceExpected: 'A closing brace is missing.',
  CloseBracketExpected: 'A closing bracket is missing.',
  ColonExpected: 'A colon is missing after a name.',
  ValueExpected: 'A value is missing.',
  EndOfFileExpected: 'There is more after the closing brace.',
};

/** Reads JSON, with comments and trailing commas. A number stays text, so that `1.10` keeps its spelling. */
export function readJson(source: Source): Entry[] {
  const errors: ParseError[] = [];
  const root = parseTree(source.text, errors, { allowTrailingComma: true, allowEmptyContent: true });

  for (const { error, offset, length } of errors) {
    const advice =
      lookAlikeNote(source.text.slice(offset, offset + length)).trim() || ADVICE[printParseErrorCode(error)];
    source.refuse(offset, `This is not valid JSON. ${advice ?? ''}`.trim());
  }
  if (root && root.type !== 'object')
    source.refuse(root.offset, 'Answers must be an object, as in { "city": "Oslo" }.');

  return root ? entriesOf(source, root) : [];
}

function entriesOf(source: Source, object: Node): Entry[] {
  return (object.children ?? []).map(({ children: [key, value] = [], offset }) => ({
    name: String(key?.value),
    value: value && valueIn(source, value),
    offset,
  }));
}

function valueIn(source: Source, node: Node): unknown {
  if (node.type === 'number') return source.text.slice(node.offset, node.offset + node.length);
  if (node.type === 'array') return (node.children ?? []).map((item) => valueIn(source, item));
  if (node.type === 'string') source.refuseEscapedPath(node.offset);
  if (node.type !== 'object') return node.value;

  const entries = entriesOf(source, node);
  source.refuseRepeats(entries);

  return Object.fromEntries(entries.map(({ name, value }) => [name, value]));
}
