import type { Key as Keypress } from 'node:readline';

/** Something the user did: typed a character, pasted text, or pressed a key such as `left` or `ctrl+a`. */
export type Key = { name: 'character' | 'paste'; text: string } | { name: string; text?: undefined };

const PRINTABLE = /^\P{Cc}+$/u;

export function keyOf({ name, sequence = '', ctrl, meta, shift }: Keypress): Key {
  if (PRINTABLE.test(sequence)) return { name: 'character', text: sequence };
  if (name === 'escape') return { name };
  if (name === 'tab' && shift) return { name: 'shift+tab' };

  return { name: `${ctrl ? 'ctrl+' : ''}${meta ? 'alt+' : ''}${name === 'return' ? 'enter' : name}` };
}
