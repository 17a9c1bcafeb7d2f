import { expect, test } from 'vitest';
import { answerWith, describeInBrowser, expectFocused } from '../support/browser.ts';
import { scenarios } from './scenario.ts';

const SLIDER = `
  export default function mount(element, { props, value, labelId, onChange }) {
    const slider = Object.assign(document.createElement('input'), { type: 'range', max: props.most });
    slider.value = value;
    slider.setAttribute('aria-labelledby', labelId);
    slider.addEventListener('input', () => onChange(slider.valueAsNumber));
    element.append(slider);

    return () => { window.cleanedUp = true; };
  }`;

const asking = (browser) => `
  const rating = cue.definePrompt({ kind: 'rating', read: Number, browser: ${browser} });
  return [await rating({ label: 'Stars', props: { most: 5 }, default: 3 })];`;

const WITH_PART = asking("new URL('../part.js', import.meta.url)");

describeInBrowser('a kind that an author has added', ({ openConsole }) => {
  const run = scenarios(openConsole);

  test('is mounted with its props and default, takes the focus, and is cleaned up', async () => {
    const { page, next, expectResult } = await run(WITH_PART, { files: { 'part.js': SLIDER } });

    await expectFocused(page.getByRole('slider', { name: 'Stars' }));
    await page.keyboard.press('ArrowRight');
    await next();

    await expectResult([4]);
    expect(await page.evaluate(() => window.cleanedUp)).toBe(true);
  });

  test.for([
    ['has no browser part', asking('undefined'), ''],
    ['has a part that does not parse', WITH_PART, 'export default {'],
    ['has a part that throws', WITH_PART, "export default () => { throw new Error('Broken'); };"],
  ])('asks for text if it %s', async ([, body, part]) => {
    const { page, expectResult } = await run(body, { files: { 'part.js': part } });

    await expectFocused(page.getByRole('textbox', { name: 'Stars' }));
    await answerWith(page, 'Stars', '2');
    await expectResult([2]);
  });
});
