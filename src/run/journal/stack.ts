const LONGEST_STACK = 16 * 1024;
const MAX_CAUSES = 5;

/** The stack traces of an error and its causes. Their other properties are left out, as they may hold anything. */
export function stackOf(error: unknown, mask: (text: string) => string): string | null {
  const traces: string[] = [];
  for (let link = error; link instanceof Error && traces.length <= MAX_CAUSES; link = link.cause)
    traces.push(String(link.stack ?? link.message));

  return mask(traces.join('\nCaused by: ')).slice(0, LONGEST_STACK) || null;
}
