/** Text on one line, with single spaces between its words. */
export function oneLine(text: string): string {
  return text.trim().replace(/\s+/g, ' ');
}

/** The form in which a filter compares text: without accents, in lower case. */
export function fold(text: string): string {
  return text
    .normalize('NFD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase();
}

/** JSON on one line. Characters that a terminal would act on, or that some readers take as the end of a line, are escaped. */
export function jsonLine(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\u2028\u2029]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** The items of a separated list, trimmed, and without empty ones. */
export function splitList(text: string, separator = ','): string[] {
  return text
    .split(separator)
    .map((item) => item.trim())
    .filter(Boolean);
}
