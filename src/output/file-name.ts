const LONGEST_NAME = 200;

/** A name that is safe to give a file on any system: no folders, no hidden characters, and its ending intact. */
export function safeFileName(given: string): string {
  const last = String(given).split(/[/\\]/).at(-1) ?? '';
  const characters = [...last.replace(/[\p{Cc}\p{Cf}\p{Cs}<>:"|?*]/gu, '_').replace(/^\s+|[\s.]+$/g, '')].slice(
    -LONGEST_NAME,
  );
  while (Buffer.byteLength(characters.join('')) > LONGEST_NAME) characters.shift();

  const name = characters.join('').replace(/^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/i, '_');
  return name || 'file';
}
