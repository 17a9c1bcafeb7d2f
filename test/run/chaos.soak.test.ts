// A short chaos run, and the proof that it can fail.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { describeWith } from '../support/programs.ts';

const TIME = { timeout: 400_000 };

const chaos = (...flags) =>
  new Promise((resolve) => {
    execFile(process.execPath, [path.join(root, 'scripts/chaos.js'), ...flags], (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, printed: stdout + stderr }),
    );
  });

describeWith('postgresql', 'the chaos run', () => {
  for (const database of ['sqlite', 'postgres']) {
    test.concurrent(`finds no broken promise on ${database}, with every kind of fault`, TIME, async () => {
      const { code, printed } = await chaos(`--database=${database}`, '--flows=100');

      expect(printed).toMatch(
        /flows: 100\n.*kills: 1\n.*remote kills: 1\n.*pauses: 2\n.*outages: 1\n.*violations: 0\n$/s,
      );
      expect(code).toBe(0);
    });

    test.concurrent(`fails on ${database} once the epoch check is removed`, TIME, async () => {
      const { code, printed } = await chaos(`--database=${database}`, '--flows=1', '--without-epoch-check');

      expect([code, printed]).toEqual([1, expect.stringContaining('Flow 0: a former holder went on working')]);
      fs.rmSync(path.dirname(printed.match(/ are in (.*)/)[1]), { recursive: true });
    });
  }
});
