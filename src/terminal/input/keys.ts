// biome-ignore-all lint/suspicious/noControlCharactersInRegex: keys are sent as control characters.
import { emitKeypressEvents, type Key as Keypress } from 'node:readline';
import { PassThrough } from 'node:stream';
import { ESCAPE, PASTE_END, PASTE_START } from './sequences.ts';

/** Something the user did: typed a character, pasted text, or pressed a key such as `left` or `ctrl+a`. */
export type Key = { name: 'character' | 'paste'; text: string } | { name: string; text?: undefined };

const PRINTABLE = /^\P{Cc}+$/u;

// A program that crashes may leave the terminal in a mode in which it sends ordinary keys as sequences.
const KITTY_KEY = /^\x1b\[(?<code>\d+)(?::(?<shifted>\d*)[\d:]*)?(?:;(?<modifiers>\d*)(?::[12])?(?:;[\d:]*)?)?u$/;
const XTERM_KEY = /^\x1b\[27;(?<modifiers>\d+);(?<code>\d+)~$/;
const KEYPAD_KEY = /^\x1bO([Mj-y])$/;
const KITTY_KEYPAD = '0123456789./*-+\r=,';
const KITTY_KEYPAD_START = 57_399;
const [SHIFT, ALT, CTRL, CAPS_LOCK, NUM_LOCK] = [1, 2, 4, 64, 128];

/** The key that one whole sequence stands for. Undefined for a report, such as a click, and for an unknown key. */
export function keyOf(sent: string): Key | undefined {
  if (sent.startsWith(PASTE_START)) return { name: 'paste', text: sent.slice(PASTE_START.length, -PASTE_END.length) };

  const sequence = inPlainForm(sent);
  if (PRINTABLE.test(sequence)) return { name: 'character', text: sequence };
  if (/^\x1b+$/.test(sequence)) return { name: 'escape' };

  const { name, ctrl, meta, shift } = keypressOf(sequence) ?? {};
  if (!name || name === 'undefined' || name === 'paste-end') return undefined;
  if (name === 'tab' && shift) return { name: 'shift+tab' };

  return { name: `${ctrl ? 'ctrl+' : ''}${meta ? 'alt+' : ''}${name === 'return' ? 'enter' : name}` };
}

/** Node's name for a sequence. It stops reading at what it does not know, so it must have read all of it. */
function keypressOf(sequence: string): Keypress | undefined {
  // Node would start a timer for a final ESC.
  if (sequence.endsWith(ESCAPE)) return undefined;

  const decoder = new PassThrough();
  const keypresses: Keypress[] = [];
  emitKeypressEvents(decoder);
  decoder.on('keypress', (_text: unknown, keypress: Keypress) => keypresses.push(keypress));
  decoder.emit('data', sequence);

  return keypresses.find((keypress) => keypress.sequence === sequence);
}

/** What a terminal in its usual mode sends for the same key. */
function inPlainForm(sequence: string): string {
  if (sequence === '\r\n') return '\r';

  const keypad = KEYPAD_KEY.exec(sequence)?.[1];
  if (keypad) return String.fromCharCode(keypad.charCodeAt(0) - 64);

  const { code, shifted, modifiers } = (KITTY_KEY.exec(sequence) ?? XTERM_KEY.exec(sequence))?.groups ?? {};
  const held = Number(modifiers || 1) - 1;
  const character = characterOf(Number(shifted || code));
  if (!character || held & ~(SHIFT | ALT | CTRL | CAPS_LOCK | NUM_LOCK)) return sequence;
  if (character === '\t' && held & SHIFT) return '\x1b[Z';

  const prefix = held & ALT ? ESCAPE : '';
  if (held & CTRL)
    return /^[a-z]$/i.test(character) ? prefix + String.fromCharCode(character.charCodeAt(0) % 32) : sequence;

  return prefix + (held & (SHIFT | CAPS_LOCK) ? character.toUpperCase() : character);
}

/** kitty numbers the keys that type nothing in Unicode's private range. */
function characterOf(code: number): string | undefined {
  const isText = code < 0xd800 || (code > 0xf8ff && code <= 0x10ffff);

  return isText ? String.fromCodePoint(code) : KITTY_KEYPAD[code - KITTY_KEYPAD_START];
}
