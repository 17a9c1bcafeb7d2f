import { beforeAll, expect, test } from 'vitest';
import { describeInBrowser } from '../support/browser.ts';
import { createProject, whenSuiteIsDone } from '../support/project.ts';
import { APPLICATION } from './everywhere/application.ts';
import { inBrowser } from './everywhere/browser.ts';
import { byFlags } from './everywhere/flags.ts';
import { inLines } from './everywhere/lines.ts';
import { ROWS } from './everywhere/table.js';
import { withWidgets } from './everywhere/widgets.ts';

describeInBrowser('every front end refuses with the same message, and gives the same result', ({ newPage }) => {
  const whenDone = whenSuiteIsDone();
  const shared = { newPage, project: null, server: null };

  beforeAll(async () => {
    shared.project = createProject(APPLICATION, {}, whenDone);
    shared.server = await shared.project.serve();
  });

  test.for(Object.keys(ROWS))('%s', async (name) => {
    const row = ROWS[name];
    const expected = { message: row.message, result: row.result };

    const [widgets, lines, flags, browser] = await Promise.all(
      [withWidgets, inLines, byFlags, inBrowser].map((answer) => answer(shared, name, row)),
    );

    expect({ widgets, lines, flags, browser }).toStrictEqual({
      widgets: expected,
      lines: expected,
      flags: expected,
      browser: row.noFreeText ? { ...expected, message: undefined } : expected,
    });
  });
});
