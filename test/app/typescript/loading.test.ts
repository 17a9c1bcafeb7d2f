// Every row of the table, through the hooks' thread on Node 20 and through the main thread on the current LTS.
import { describe, expect, test } from 'vitest';
import { describeOnNodes, projectOf } from './support.ts';
import { ROWS } from './table.js';

describeOnNodes((node) => {
  describe.each(['module', 'commonjs'])('in a package of type %s', (type) => {
    test.each(ROWS.filter((row) => row.type === type))('$name', async (row) => {
      expect(await projectOf(row).probe(node)).toEqual({ code: 0, stdout: `${JSON.stringify(row.result)}\n`, stderr: '' });
    });
  });
});
