import { setTimeout as sleep } from 'node:timers/promises';
import {
  alert,
  callout,
  clear,
  download,
  error,
  grid,
  info,
  link,
  markdown,
  note,
  notify,
  progress,
  spin,
  stream,
  styled,
  table,
  task,
  title,
  warning,
} from 'cuecard';

export async function showMessages(): Promise<void> {
  clear();
  title('Gallery: messages');
  note('A note is for remarks.');
  info(styled`Information, with <options=bold>styled</> parts.`);
  warning('A warning goes to stderr.');
  error('So does an error. It does not end the command.');
  alert('An alert must not be missed.');
  callout({
    title: 'Before you deploy',
    text: 'Two things need a look:',
    items: ['The backup is 3 days old', 'A migration is pending'],
  });
  table(
    ['City', 'Population', 'Remark'],
    [
      ['東京', '14,000,000', 'Measured in cells, so it lines up'],
      ['Zürich', '430,000', 'Long text wraps inside its column, however narrow the screen is'],
    ],
  );
  grid(['auth', 'billing', 'cache', 'catalogue', 'checkout', 'mail', 'media', 'queue', 'reports', 'search']);
  link('https://example.com/status', 'The status page');
  markdown(`
    ## Markdown

    Text can be **bold**, *slanted* or \`code\`, with a [link](https://example.com). <b>HTML</b> stays text.

    1. Numbered lists
    2. With nesting
       - like this

    > And quotations.
  `);
  await download({ name: 'gallery.csv', content: 'city,population\nZürich,430000\n' });
}

export async function showActivities(): Promise<void> {
  await spin('Contacting the registry', () => sleep(800));

  await Promise.all([
    progress({ label: 'Uploading images', steps: 60 }, () => sleep(30)),
    progress(
      { label: 'Reading a feed of unknown length', steps: words('one two three four five six seven eight', 150) },
      () => {},
    ),
  ]);

  await task('Building', async ({ line }) => {
    for (let module = 1; module <= 25; module++) {
      line(`Compiled module ${module}`);
      await sleep(50);
    }
  });

  await stream(words('Streamed text appears as it is written, a word at a time.', 60));
  notify('Gallery', 'The long work has finished.');
}

async function* words(sentence: string, delay: number): AsyncGenerator<string> {
  for (const word of sentence.split(/(?<= )/)) yield await sleep(delay, word);
}
