// How the report's files are laid out: one fact a line, in an order that no refactoring changes.

/** A heading, with lines under it. */
export function block(heading, lines) {
  return [heading, ...lines.map(indent)].join('\n');
}

/** An object's entries, by key. */
export function sortedEntries(object = {}) {
  return Object.entries(object).sort(([first], [second]) => (first < second ? -1 : 1));
}

/** A JSON Schema, written much like a type. Its prose is left out, and no other keyword is. */
export function typeOf(schema) {
  const { title, description, ...keywords } = schema;
  const [text, ...used] = outlineOf(keywords);
  const others = sortedEntries(keywords).filter(([keyword]) => !used.includes(keyword));

  return [text, ...others.map(([keyword, value]) => `(${keyword} ${JSON.stringify(value)})`)].join(' ');
}

/** The text for a schema, followed by the keywords that it accounts for. */
function outlineOf(schema) {
  const { $ref, type, items, properties, required = [], additionalProperties: values } = schema;
  const union = ['oneOf', 'anyOf'].find((keyword) => keyword in schema);

  if ($ref) return [$ref.split('/').at(-1), '$ref'];
  if ('const' in schema) return [JSON.stringify(schema.const), 'const'];
  if (schema.enum) return [schema.enum.map((value) => JSON.stringify(value)).join(' | '), 'enum', 'type'];
  if (union) return [schema[union].map(typeOf).join(' | '), union];
  if (items) return [`Array<${typeOf(items)}>`, 'items', 'type'];
  if (typeof values === 'object') return [`Record<string, ${typeOf(values)}>`, 'additionalProperties', 'type'];
  if (!properties) return [[type ?? 'unknown'].flat().join(' | '), 'type'];

  const members = sortedEntries(properties).map(
    ([name, member]) => `${name}${required.includes(name) ? '' : '?'}: ${typeOf(member)}`,
  );
  return [`${block('{', members)}\n}`, 'properties', 'required', 'type'];
}

function indent(text) {
  return text.replace(/^/gm, '    ');
}
