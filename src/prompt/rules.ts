import { CuecardError } from '../errors.ts';
import { countOf, didYouMean, quote } from '../output/wording.ts';

/** Returns a message when a value is wrong. */
export type Check = (value: unknown) => string | undefined;

const RULES = new Map<string, (parameter: string) => Check>([
  ['required', () => () => undefined],
  ['min', (parameter) => sizeRule('min', parameter, 'at least', (size, limit) => size >= limit)],
  ['max', (parameter) => sizeRule('max', parameter, 'at most', (size, limit) => size <= limit)],
]);

/** Reads a rule string such as `required|min:3`. An unknown rule is the author's error. */
export function parseRules(rules: string): { required: boolean; checks: Check[] } {
  const parsed = rules
    .split('|')
    .filter((rule) => rule.trim())
    .map((rule) => {
      const [name = '', ...parameter] = rule.trim().split(':');
      const create = RULES.get(name);
      if (create) return { name, check: create(parameter.join(':')) };

      throw new CuecardError('prompt_invalid', `There is no rule ${quote(name)}.${didYouMean(name, RULES.keys())}`);
    });

  return { required: parsed.some(({ name }) => name === 'required'), checks: parsed.map(({ check }) => check) };
}

function sizeRule(
  name: string,
  parameter: string,
  bound: string,
  fits: (size: number, limit: number) => boolean,
): Check {
  const limit = Number(parameter);
  if (!parameter.trim() || !Number.isFinite(limit)) {
    throw new CuecardError('prompt_invalid', `The rule ${quote(name)} needs a number, as in "${name}:3".`);
  }

  return (value) => {
    if (Array.isArray(value)) return fits(value.length, limit) ? undefined : `Choose ${bound} ${limit}.`;
    if (typeof value === 'number') return fits(value, limit) ? undefined : `Must be ${bound} ${limit}.`;

    return fits([...String(value)].length, limit) ? undefined : `Must be ${bound} ${countOf(limit, 'character')}.`;
  };
}
