/** A prompt's default name: its label in lower case, with hyphens between the words. */
export function nameFromLabel(label: string): string {
  const text = label.toLowerCase().replace(/['’]/g, '');
  // Avoid the Unicode pattern where possible: it takes a millisecond to compile.
  const words = text.match(/^[ -~]*$/.test(text) ? /[a-z\d]+/g : /[\p{L}\p{M}\p{N}]+/gu);

  return words?.join('-') ?? 'prompt';
}

/** Normalises a name for comparison: case is ignored, `_` equals `-`, and `name#1` equals `name`. */
export function comparableName(name: string): string {
  return name.trim().normalize().toLowerCase().replaceAll('_', '-').replace(/#1$/, '');
}

export function numberedName(name: string, occurrence: number): string {
  return occurrence === 1 ? name : `${name}#${occurrence}`;
}
