/** A prompt's default name: its label in lower case, with hyphens between the words. */
export function nameFromLabel(label: string): string {
  const text = label.toLowerCase().replace(/['’]/g, '');
  // A pattern with Unicode classes takes a millisecond to make.
  const words = text.match(/^[ -~]*$/.test(text) ? /[a-z\d]+/g : /[\p{L}\p{M}\p{N}]+/gu);

  return words?.join('-') ?? 'prompt';
}

/** The form in which names are compared: any letter case, and `_` for `-`. */
export function comparableName(name: string): string {
  return name.trim().normalize().toLowerCase().replaceAll('_', '-').replace(/#1$/, '');
}

/** The name of the nth prompt with a given name. */
export function numberedName(name: string, occurrence: number): string {
  return occurrence === 1 ? name : `${name}#${occurrence}`;
}
