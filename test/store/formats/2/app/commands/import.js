import fs from 'node:fs';
import { defineCommand, each, text } from 'cuecard';

export default defineCommand({
  async handle() {
    const { results, failures } = await each(
      ['a', 'b', 'c', 'd'],
      { name: 'rows', onError: 'collect' },
      async (row) => {
        if (row === 'c') return text('Row c');
        if (row !== 'd') fs.appendFileSync('effects', `imported ${row}\n`);
        if (row === 'b') throw new Error('It is empty.');

        return row.toUpperCase();
      },
    );

    return [...results.values(), ...failures.map(({ key, message }) => `${key}: ${message}`)].join();
  },
});
