import type { OpenPrompt } from './record.ts';

/** A query that is sent beside the value goes with each value that has none of its own. */
export function withQuery(prompt: OpenPrompt | null, value: unknown, query: string | undefined): unknown {
  if (typeof query !== 'string' || (prompt?.kind !== 'search' && prompt?.kind !== 'multisearch')) return value;

  const carry = (each: unknown): unknown =>
    typeof each === 'object' || each === undefined ? each : { value: each, query };
  return Array.isArray(value) ? value.map(carry) : carry(value);
}
