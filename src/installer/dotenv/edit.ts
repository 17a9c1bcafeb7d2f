import { quoteValue } from './quoting.ts';

/** New values by variable name. Undefined removes a variable. */
export type Changes = ReadonlyMap<string, string | undefined>;

const BLANKS = '[^\\S\\r\\n]*';
const LINE_END = '(?![^\\r\\n])';
const QUOTED = `(?:"(?:\\\\.|[^"\\\\])*"|'[^']*'|\`[^\`]*\`)(?=[ \\t]*(?:#|${LINE_END}))`;
const BARE = `[^\\r\\n]*?(?=[ \\t]+#|${LINE_END})`;

/** Matches every variable, not only the changed ones, so that a line inside a quoted value is never edited. */
const VARIABLE = new RegExp(
  `(?<![^\\r\\n])(${BLANKS}(?:export[ \\t]+)?([^\\s=#]+)[ \\t]*=(?:[ \\t]+(?=[^\\s#]))?)(?:${QUOTED}|${BARE})([^\\r\\n]*)(\\r+\\n?|\\n|$)`,
  'gs',
);

/** A dotenv file's text with some variables changed where they stand, and new ones at the end. */
export function editDotenv(text: string, changes: Changes): string {
  const missing = new Map(changes);
  const edited = text.replace(VARIABLE, (whole, head: string, name: string, tail: string, ending: string) => {
    if (!changes.has(name)) return whole;

    const value = changes.get(name);
    missing.delete(name);
    return value === undefined ? '' : head + quoteValue(name, value, tail.includes('#')) + tail + ending;
  });

  const ending = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const added = [...missing]
    .map(([name, value]) => (value === undefined ? '' : `${name}=${quoteValue(name, value)}${ending}`))
    .join('');

  return edited + (added && /[^\r\n\ufeff]$/.test(edited) ? ending : '') + added;
}
