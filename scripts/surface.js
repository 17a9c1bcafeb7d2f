// Compares the built package's public surface with the report in surface/. With --update, it writes the report.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { root } from './project.js';
import { setUp } from './set-up.js';

/** The report's files. Their code needs the installed packages and the build, so it loads after those. */
const PARTS = {
  exports: () => import('./surface/exports.js'),
  commands: () => import('./surface/commands.js'),
  variables: () => import('./surface/variables.js'),
  http: () => import('./surface/http.js'),
  mcp: () => import('./surface/mcp.js'),
};

const ADVICE = `The public surface differs from its report in surface/.

- A line that has gone or changed (-) may break what users have written. Bring the old name or shape back, and put the
  new one beside it.
- If all that worked before still does, run "npm run update:surface", and commit surface/ with the change.`;

/** Writes the report's files to a folder. `scratch` is for whatever making them takes. */
async function writeReport(folder, scratch) {
  fs.mkdirSync(folder);

  for (const [part, load] of Object.entries(PARTS)) {
    const { describe } = await load();
    const own = path.join(scratch, part);
    fs.mkdirSync(own);

    const blocks = ['// Written by "npm run update:surface". See docs/compatibility.md.', ...(await describe(own))];
    fs.writeFileSync(path.join(folder, `${part}.txt`), `${blocks.join('\n\n')}\n`);
  }
}

/** Prints the differences, and tells whether there were none. */
function isSame(kept, current) {
  const words = [
    '--no-pager',
    'diff',
    '--no-index',
    '--no-ext-diff',
    '--ignore-cr-at-eol',
    '--exit-code',
    kept,
    current,
  ];
  const { status, error } = spawnSync('git', words, { cwd: root, stdio: 'inherit' });
  if (error) throw error;

  return status === 0;
}

setUp();

const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'cuecard-surface-')));
try {
  const current = path.join(scratch, 'now');
  await writeReport(current, scratch);

  if (process.argv.includes('--update')) {
    fs.rmSync(path.join(root, 'surface'), { recursive: true, force: true });
    fs.cpSync(current, path.join(root, 'surface'), { recursive: true });
    console.log('Wrote surface/. Read its diff before you commit it.');
  } else if (isSame('surface', current)) {
    console.log('The public surface is as its report says.');
  } else {
    console.error(`\n${ADVICE}`);
    process.exitCode = 1;
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
