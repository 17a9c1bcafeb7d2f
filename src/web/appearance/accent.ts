// Shades of one colour that can be read in both themes, by WCAG's measure of contrast.
import { refuseConfig } from '../../app/config/check.ts';
import { quote } from '../../base/wording.ts';

type Color = readonly number[];

/** `text` is for text and outlines. `fill` and `hover` are backgrounds for white text. */
type Shades = Record<'text' | 'fill' | 'hover', string>;

export type Accent = Record<'light' | 'dark', Shades>;

const WHITE = [255, 255, 255];
const BLACK = [0, 0, 0];
/** The surface of each theme that is closest to its text: `--hover` in theme.css. */
const SURFACES = { light: [0xf0, 0xf0, 0xf3], dark: [0x20, 0x20, 0x26] };
/** The most of the accent that is mixed into a surface under it. */
const TINT = 0.12;
const TEXT_CONTRAST = 4.6;
const SHAPE_CONTRAST = 3;

export function accentOf(given: string): Accent {
  if (!/^#([\da-f]{3}){1,2}$/i.test(given))
    refuseConfig(`web.accent is ${quote(given)}. Give a colour such as #0a7d55.`);

  const digits = given.length === 4 ? given.replace(/\w/g, '$&$&') : given;
  const color = [1, 3, 5].map((start) => Number.parseInt(digits.slice(start, start + 2), 16));
  const readsOn = (surface: Color) => (each: Color) => contrast(each, mix(surface, each, TINT)) >= TEXT_CONTRAST;
  const fill = shift(color, BLACK, (each) => contrast(each, WHITE) >= TEXT_CONTRAST);
  const darkFill = shift(fill, WHITE, (each) => contrast(each, SURFACES.dark) >= SHAPE_CONTRAST);

  return {
    light: shadesOf(shift(color, BLACK, readsOn(SURFACES.light)), fill),
    dark: shadesOf(shift(color, WHITE, readsOn(SURFACES.dark)), darkFill),
  };
}

/** Rules that go after those of the theme. */
export function stylesFor({ light, dark }: Accent): string {
  const rule = ({ text, fill, hover }: Shades): string =>
    `:root{--accent:${text};--accent-fill:${fill};--accent-fill-hover:${hover}}`;

  return `${rule(light)}@media (prefers-color-scheme:dark){${rule(dark)}}\n`;
}

function shadesOf(text: Color, fill: Color): Shades {
  const hex = (color: Color): string => `#${Buffer.from(color).toString('hex')}`;

  return { text: hex(text), fill: hex(fill), hover: hex(mix(fill, BLACK, 0.12)) };
}

/** Mixes in more and more of `target` until the colour is readable. */
function shift(color: Color, target: Color, isReadable: (color: Color) => boolean): Color {
  return Array.from({ length: 100 }, (_, percent) => mix(color, target, percent / 100)).find(isReadable) ?? target;
}

function mix(color: Color, other: Color, share: number): Color {
  return color.map((channel, index) => Math.round(channel + ((other[index] ?? 0) - channel) * share));
}

function contrast(first: Color, second: Color): number {
  const ratio = (luminance(first) + 0.05) / (luminance(second) + 0.05);

  return Math.max(ratio, 1 / ratio);
}

function luminance(color: Color): number {
  const linear = (share: number): number => (share <= 0.04045 ? share / 12.92 : ((share + 0.055) / 1.055) ** 2.4);
  const [red = 0, green = 0, blue = 0] = color.map((channel) => linear(channel / 255));

  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
