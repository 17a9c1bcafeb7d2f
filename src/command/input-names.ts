const SECRET_ENDING = /(^|-)(password|passwd|passphrase|secret|token|(api|private|secret|access)-?key)s?$/;

/** Converts a name in code to kebab case: `parseHTMLFile` and `parse_html_file` become `parse-html-file`. */
export function hyphenate(name: string): string {
  if (name.length === 1) return name;

  return name
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, '-')
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .replace(/^-|-$/g, '')
    .toLowerCase();
}

/** Whether a name is one that secrets commonly have, such as `newPassword` or `api-key`. */
export function soundsSecret(name: string): boolean {
  return SECRET_ENDING.test(hyphenate(name));
}
