import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { binOf } from '../../scripts/project.js';

test('the types of inputs and prompts are inferred, and misuse does not compile', () => {
  const { status, stdout } = spawnSync(process.execPath, [binOf('typescript', 'tsc'), '-p', import.meta.dirname], {
    encoding: 'utf8',
  });

  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
