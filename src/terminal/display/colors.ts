import type { Color } from '../../output/events.ts';
import type { ColorDepth } from './capabilities.ts';

type Rgb = [red: number, green: number, blue: number];

const NAMES = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];
const FIRST_CODE = { fg: 30, bg: 40 };
const EXTENDED = 8;
const DEFAULT = 9;
const BRIGHT = 60;

// The levels that each of red, green and blue can take in the 256-colour palette.
const CUBE_LEVELS = [0, 95, 135, 175, 215, 255];
const FIRST_CUBE_INDEX = 16;
const FIRST_GRAY_INDEX = 232;

/** The parameters that select a colour, or the nearest one the terminal has. Nothing for an unknown colour. */
export function colorCode(color: Color, layer: 'fg' | 'bg', depth: ColorDepth): string | undefined {
  const first = FIRST_CODE[layer];
  const rgb = parseHex(color);
  if (rgb && depth === 'full') return `${first + EXTENDED};2;${rgb.join(';')}`;
  if (rgb && depth === 'indexed') return `${first + EXTENDED};5;${paletteIndex(rgb)}`;

  const offset = rgb ? basicOffset(rgb) : namedOffset(color);
  return offset === undefined ? undefined : String(first + offset);
}

function namedOffset(color: string): number | undefined {
  if (color === 'default') return DEFAULT;
  if (color === 'gray') return BRIGHT;

  const position = NAMES.indexOf(color.replace('bright-', ''));
  if (position === -1) return undefined;

  return color.startsWith('bright-') ? BRIGHT + position : position;
}

function parseHex(color: string): Rgb | undefined {
  if (!/^#([\da-f]{3}){1,2}$/i.test(color)) return undefined;

  const digits = color.length === 4 ? color.slice(1).replace(/./g, '$&$&') : color.slice(1);
  const value = Number.parseInt(digits, 16);

  return [value >> 16, (value >> 8) & 255, value & 255];
}

function paletteIndex([red, green, blue]: Rgb): number {
  const isGray = red === green && green === blue && red > 4 && red < 243;
  if (isGray) return FIRST_GRAY_INDEX + Math.round((red - 8) / 10);

  return FIRST_CUBE_INDEX + 36 * nearestLevel(red) + 6 * nearestLevel(green) + nearestLevel(blue);
}

function nearestLevel(value: number): number {
  const distances = CUBE_LEVELS.map((level) => Math.abs(level - value));

  return distances.indexOf(Math.min(...distances));
}

/** The nearest of the 16 basic colours. It keeps the hue by comparing each component with the strongest. */
function basicOffset(rgb: Rgb): number {
  const strongest = Math.max(...rgb);
  if (strongest < 48) return NAMES.indexOf('black');

  const hue = rgb.reduce((bits, value, position) => (value > strongest / 2 ? bits | (1 << position) : bits), 0);
  if (NAMES[hue] === 'white' && strongest < 160) return BRIGHT;

  return strongest > 223 ? BRIGHT + hue : hue;
}
