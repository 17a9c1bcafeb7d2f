// A small SQL builder. Names and values stay apart from the text until a driver quotes or binds them.

type Part = string | { name: string } | { value: unknown };

export class Sql {
  readonly parts: readonly Part[];

  constructor(parts: readonly Part[]) {
    this.parts = parts;
  }

  render(quoteName: (name: string) => string, place: (value: unknown) => string): string {
    let text = '';
    for (const part of this.parts)
      text += typeof part === 'string' ? part : 'name' in part ? quoteName(part.name) : place(part.value);

    return text;
  }
}

/** A template tag. Each interpolation becomes a bound value, unless it is `Sql` itself. */
export function sql(texts: TemplateStringsArray, ...inserts: unknown[]): Sql {
  const parts: Part[] = [];
  for (const [index, text] of texts.entries()) {
    parts.push(text);
    if (index < inserts.length) append(parts, inserts[index]);
  }

  return new Sql(parts);
}

export function join(items: readonly unknown[], separator = ', '): Sql {
  const parts: Part[] = [];
  for (const [index, item] of items.entries()) {
    if (index > 0) parts.push(separator);
    append(parts, item);
  }

  return new Sql(parts);
}

export function named(name: string, alias?: string): Sql {
  return new Sql(alias ? [`${alias}.`, { name }] : [{ name }]);
}

/** Unescaped SQL. Never pass it user input. */
export function raw(text: string): Sql {
  return new Sql([text]);
}

export function allOf(conditions: readonly Sql[]): Sql {
  return conditions.length > 0 ? sql`(${join(conditions, ' AND ')})` : raw('1 = 1');
}

/** As SQLite and PostgreSQL write it, for sync's own tables. */
export function onConflictUpdate(key: readonly string[], columns: readonly string[]): Sql {
  return raw(`ON CONFLICT (${key.join()}) DO UPDATE SET ${columns.map((name) => `${name} = excluded.${name}`).join()}`);
}

export function doubleQuoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** As the standard quotes text, for statements that take no parameters. */
export function singleQuoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function append(parts: Part[], item: unknown): void {
  if (item instanceof Sql) for (const part of item.parts) parts.push(part);
  else parts.push({ value: item });
}
