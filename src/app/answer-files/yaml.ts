import { isMap, isNode, isScalar, type Node, parseDocument, type Scalar, visit, type YAMLError } from 'yaml';
import { lookAlikeNote } from '../../base/look-alikes.ts';
import type { Entry, Source } from './source.ts';

const QUOTE_IT = 'Put the value in quotes.';

const NULL = /^(~|null|Null|NULL)$/;

const ADVICE: Partial<Record<YAMLError['code'], string>> = {
  BLOCK_AS_IMPLICIT_KEY: `A value holds ": ", or the line below is indented by mistake. ${QUOTE_IT}`,
  TAB_AS_INDENT: 'Indent with spaces, not tabs.',
  TAG_RESOLVE_FAILED: `A value that starts with "!" is read as a tag. ${QUOTE_IT}`,
  BAD_SCALAR_START: `A value cannot start with this character. ${QUOTE_IT}`,
  BAD_DQ_ESCAPE: 'Between double quotes, a backslash must be written twice. Use single quotes.',
  MULTIPLE_DOCS: 'A second document starts here. Keep only one.',
  MISSING_CHAR: 'A colon, a space after it, or a closing quote is missing.',
  MULTILINE_IMPLICIT_KEY: 'A colon or the space after it is missing.',
  BAD_INDENT: 'The indentation is wrong.',
};

/** Reads YAML with every value but `null` as text, so that `no`, `007` and `1.10` keep their spelling. */
export function readYaml(source: Source): Entry[] {
  const document = parseDocument(source.text, { schema: 'failsafe', uniqueKeys: false, prettyErrors: false });
  const { contents, errors, warnings } = document;

  // An explicit type, as in !!int, says nothing that the prompt's kind does not.
  for (const { code, pos } of [
    ...errors,
    ...warnings.filter((each) => !/^!!(int|float|bool|timestamp)\b/.test(source.text.slice(each.pos[0]))),
  ]) {
    const pasted = lookAlikeNote(/^[^:\n]*:?./.exec(source.text.slice(pos[0]))?.[0] ?? '').trim();
    source.refuse(pos[0], `This is not valid YAML. ${pasted || (ADVICE[code] ?? '')}`.trim());
  }
  if (!contents || (isScalar(contents) && !contents.value)) return [];
  if (!isMap(contents))
    source.refuse(
      contents.range[0],
      'Answers must be names with values, as in "city: Oslo", with a space after the colon.',
    );

  return contents.items.map(({ key, value }) => {
    const offset = key.range[0];
    if (!isScalar(key)) source.refuse(offset, 'A name must be plain text.');
    if (isNode(value)) checkValue(source, value, offset);

    try {
      return { name: String(key.value), value: value ? value.toJS(document) : '', offset };
    } catch {
      return source.refuse(
        offset,
        `A value that starts with "*" refers to an anchor, and this one cannot be followed. ${QUOTE_IT}`,
      );
    }
  });
}

/** Checks a value and all that is nested in it, and gives `null` its meaning. */
function checkValue(source: Source, value: Node, offset: number): void {
  visit(value, {
    Map(_, { items }) {
      const keys = items.flatMap(({ key }) => (isScalar(key) ? key : []));
      source.refuseRepeats(keys.map((key) => ({ name: String(key.value), offset: key.range?.[0] ?? offset })));
    },
    Scalar(role, scalar) {
      const start = scalar.range?.[0] ?? offset;
      if (scalar.type === 'QUOTE_DOUBLE') source.refuseEscapedPath(start);
      if (scalar.type !== 'PLAIN') return;

      refuseLostText(source, scalar, start);
      source.refuseCurlyQuotes(start, String(scalar.value));
      if (role !== 'key' && !scalar.tag && NULL.test(String(scalar.value))) scalar.value = null;
    },
  });
}

/** YAML reads some text that looks like a value as no value at all. */
function refuseLostText(source: Source, value: Scalar, offset: number): void {
  const isCut = /^[ \t]*#\S/.test(source.text.slice(value.range?.[1]));
  if (isCut)
    source.refuse(offset, `A "#" here starts a comment. ${QUOTE_IT} For a comment, put a space after the "#".`);
  if (value.anchor && !source.text.includes(`*${value.anchor}`))
    source.refuse(offset, `A value that starts with "&" is read as an anchor. ${QUOTE_IT}`);
}
