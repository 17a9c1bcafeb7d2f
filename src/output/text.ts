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
