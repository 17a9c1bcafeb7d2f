import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../../scripts/project.js';
import { scratchFolder } from '../support/project.ts';

/** Each is a change to the source, and a line that the check must then show as gone. */
const BREAKS = {
  'an export is removed': ['export { requirementsPage } from', 'export {} from', /^- +requirementsPage$/],
  'a class becomes only a type': ['export { Sync };', 'export type { Sync };', /^- +Sync$/],
  'a signature changes': ['newLine(count = 1,', 'newLine(count: number,', /^- +newLine\(count\?/],
  'a config key is renamed': ['sessionLength?: Duration', 'sessionTime?: Duration', /^- +sessionLength\?/],
  'an unexported type changes': ['maxDelay?:', 'longestDelay?:', /^- +maxDelay\?/],
  'an error code is renamed': ['command_vetoed', 'command_refused', /^- +readonly command_vetoed/],
  'an error gets another status': ['forbidden: [FAILED, 403]', 'forbidden: [FAILED, 401]', /^- +readonly forbidden/],
  'a phrase loses a value': ['with status {status}.', 'with an odd status.', /^- +readonly unexpected/],
  'a command is renamed': ['runs:copy', 'runs:import', /^-runs:copy/],
  'an argument becomes required': ['{sync?} {--dry-run', '{sync} {--dry-run', /^- +<sync> type/],
  'a flag is renamed': ['{--now :', '{--at-once :', /^- +--now /],
  'a global option loses its letter': ["aliases: ['q']", 'aliases: []', /^- +--quiet aliases/],
  'a variable is renamed': ['env.CUECARD_PROMPTS', 'env.CUECARD_MODE', /^- +CUECARD_PROMPTS$/],
  'a route is renamed': ['/api/approvals', '/api/inbox', /^-GET \/api\/approvals$/],
  "a module's route is renamed": [':table/:identifier', ':table/:id', /^-PUT .*\{identifier\}$/],
  'a parameter is renamed': ['query: { fresh:', 'query: { anew:', /^- +query fresh\?/],
  'a body needs another key': [
    "text({ description: 'The search that found the value.' })",
    'required(text())',
    /^- +query\?: string$/,
  ],
  "a body of sync's changes": ['AssignmentBody = { platforms', 'AssignmentBody = { names', /^- +platforms: string/],
  'a metric is renamed': ['cuecard_sign_ins_total', 'cuecard_logins_total', /^- +cuecard_sign_ins_total/],
  'a tool is renamed': ['cuecard_cancel_run', 'cuecard_stop_run', /^-cuecard_cancel_run/],
};

const HARMLESS = [
  ['/** Writes empty lines. */', '/** Leaves some room. */'],
  ['#valuesOf(', '#allValues('],
  ["'Skip to content'", "'To the content'"],
  ['Cancel a run', 'End a run'],
  ['Cancels a run', 'Ends a run'],
];

/** Runs the check in a copy of the project, whose source has had some text replaced. */
function checkWith(changes) {
  const folder = scratchFolder();
  for (const name of ['src', 'scripts', 'surface', 'package.json', 'tsconfig.json'])
    fs.cpSync(path.join(root, name), path.join(folder, name), { recursive: true });
  fs.symlinkSync(path.join(root, 'node_modules'), path.join(folder, 'node_modules'));

  const names = fs.readdirSync(path.join(folder, 'src'), { recursive: true }).filter((name) => name.endsWith('.ts'));
  const unused = new Set(changes.map(([before]) => before));

  for (const file of names.map((name) => path.join(folder, 'src', name))) {
    let text = fs.readFileSync(file, 'utf8');
    for (const [before, after] of changes) {
      if (text.includes(before)) unused.delete(before);
      text = text.replaceAll(before, after);
    }
    fs.writeFileSync(file, text);
  }

  expect([...unused]).toEqual([]);
  return spawnSync(process.execPath, ['scripts/surface.js'], { cwd: folder, encoding: 'utf8' });
}

test('the check of the public surface shows every kind of break, and says what to do', { timeout: 180_000 }, () => {
  const { status, stdout, stderr } = checkWith(Object.values(BREAKS));
  const lines = stdout.split('\n');
  const unseen = Object.entries(BREAKS).filter(([, [, , gone]]) => !lines.some((line) => gone.test(line)));

  expect(stderr).toContain('npm run update:surface');
  expect(unseen.map(([kind]) => kind)).toEqual([]);
  expect(status).toBe(1);
});

test('it passes over comments, private members and wording', { timeout: 180_000 }, () => {
  expect(checkWith(HARMLESS)).toMatchObject({ status: 0, stdout: 'The public surface is as its report says.\n' });
});
