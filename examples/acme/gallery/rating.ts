import { definePrompt, styled } from 'cuecard';

/** A prompt kind of this application's own. */
export const rating = definePrompt({
  kind: 'rating',

  read(raw, { stars }: { stars: number }): number {
    const value = Number(raw);
    if (!Number.isInteger(value) || value < 1 || value > stars) throw new Error(`Give 1 to ${stars} stars.`);

    return value;
  },
  summarize: (value, { stars }) => `${value} of ${stars}`,

  terminal: {
    initial: (_props, fallback) => fallback ?? 1,
    update: (value, { name }, { stars }) =>
      Math.max(1, Math.min(stars, value + Number(name === 'right') - Number(name === 'left'))),
    view: (value, { stars }) => [styled`<fg=yellow>${'* '.repeat(value)}</>${'. '.repeat(stars - value)}`],
    value: (value) => value,
    help: 'left/right change',
  },
  browser: new URL('./rating.browser.js', import.meta.url),
});
