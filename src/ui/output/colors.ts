// A program picks its exact colours for a terminal's background, which may be the opposite of the page's.

/** The luminances at which text still has a contrast of 4.5 to 1 on every surface of a theme. */
const LIGHTEST_ON_LIGHT = 0.14;
const DARKEST_ON_DARK = 0.26;
/** Black and white have the same contrast on this. */
const MIDDLE = 0.18;

/** A colour as it is shown in each theme: darkened or lightened only as far as reading needs. */
export function readableShades(hex: string): Record<'--on-light' | '--on-dark', string> {
  return {
    '--on-light': shift(hex, 0, (luminance) => luminance <= LIGHTEST_ON_LIGHT),
    '--on-dark': shift(hex, 255, (luminance) => luminance >= DARKEST_ON_DARK),
  };
}

/** Black or white, whichever reads better on a colour. */
export function textColorOn(hex: string): string {
  return luminanceOf(channelsOf(hex)) > MIDDLE ? '#000' : '#fff';
}

function shift(hex: string, target: number, isReadable: (luminance: number) => boolean): string {
  let channels = channelsOf(hex);
  for (let step = 0; step < 30 && !isReadable(luminanceOf(channels)); step++)
    channels = channels.map((channel) => channel + (target - channel) * 0.06);

  return `rgb(${channels.map(Math.round).join(' ')})`;
}

function channelsOf(hex: string): number[] {
  const digits = hex.length === 4 ? hex.replace(/\w/g, '$&$&') : hex;

  return [1, 3, 5].map((start) => Number.parseInt(digits.slice(start, start + 2), 16));
}

function luminanceOf(channels: number[]): number {
  const [red = 0, green = 0, blue = 0] = channels.map((channel) => ((channel / 255 + 0.055) / 1.055) ** 2.4);

  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}
