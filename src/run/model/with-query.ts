import type { OpenPrompt } from './record.ts';

/** Attaches a request's search query to each chosen value, as the search is run again to check the choice. */
export function withQuery(prompt: OpenPrompt | null, value: unknown, query: string | undefined): unknown {
  if (typeof query !== 'string' || (prompt?.kind !== 'search' && prompt?.kind !== 'multisearch')) return value;

  const carry = (each: unknown): unknown =>
    typeof each === 'object' || each === undefined ? each : { value: each, query };
  return Array.isArray(value) ? value.map(carry) : carry(value);
}
