// Sets up whatever the tests need, then runs them. Arguments are passed on to Vitest.
import { spawnSync } from 'node:child_process';
import { installPrograms } from './programs.js';
import { binOf, root } from './project.js';
import { install, setUp } from './set-up.js';

const isQuick = process.argv.includes('--mode=quick');
if (isQuick) install();
else setUp();

const missing = isQuick ? [] : installPrograms();
if (missing.length > 0 && process.env.CI === 'true') {
  console.error([...missing, 'CI skips nothing, so this is a failure.'].join('\n'));
  process.exit(1);
}

const { status } = spawnSync(process.execPath, [binOf('vitest'), 'run', ...process.argv.slice(2)], {
  cwd: root,
  stdio: 'inherit',
});
for (const sentence of missing) console.error(`Skipped: ${sentence}`);
process.exitCode = status ?? 1;
