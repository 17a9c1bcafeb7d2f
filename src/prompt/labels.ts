import type { Choice } from './description.ts';

/** The option that has this label, in any letter case, unless several have it. */
export function onlyLabelled(options: readonly Choice[], text: string): Choice | undefined {
  const wanted = text.trim().toLowerCase();
  const [match, rival] = options.filter(({ label }) => label.toLowerCase() === wanted);

  return rival ? undefined : match;
}
