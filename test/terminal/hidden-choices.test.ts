import { expect, test } from 'vitest';
import { openPrompt, optionsOf } from './support.ts';

test('a multiselect names the ticks that its filter hides', async () => {
  const user = await openPrompt({ kind: 'multiselect', options: optionsOf('Cache', 'Mail'), default: ['cache'] });
  user.type('mail');

  await user.shows('│  1 more chosen: Cache');
  user.press('enter');
  expect(await user.answer).toEqual(['cache']);
});
