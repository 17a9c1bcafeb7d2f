import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';
import { openTerminal } from '../support/pty.ts';

const projectOf = (body) =>
  createProject({
    'commands/ask.js': `import fs from 'node:fs';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { defineCommand, form, spin, text } from 'cuecard';
      const until = async (file) => { while (!fs.existsSync(file)) await sleep(10); };
      export default defineCommand({ back: true, async handle() { ${body} } });`,
  });

test('going back takes away what the prompts before had left, forms too', async () => {
  const fields = "{ host: { kind: 'text', label: 'Host' }, port: { kind: 'text', label: 'Port' } }";
  const terminal = openTerminal(
    projectOf(
      `await text('Name'); await form({ label: 'Server', hint: 'Any', fields: ${fields} }); await text('Job');`,
    ),
    ['ask'],
  );

  await terminal.shows('╭─ Name');
  terminal.type('Ada\rdb1\r80\r');
  await terminal.shows('╭─ Job');
  terminal.press('shift+tab');
  await terminal.shows(/^✓ Name › Ada\n◆ Server\n +Any\n╭─ Host.*\n.*db1\n[^\n]*$/);
  terminal.press('enter', 'shift+tab', 'shift+tab');
  await terminal.shows(/^╭─ Name\n.*Ada\n[^\n]*$/);
});

test("a spinner that makes way for console.log() stays out of the record's output", async () => {
  const project = projectOf(
    "await spin('Work', async () => { await until('half'); console.log('Half'); await until('end'); });",
  );
  const terminal = openTerminal(project, ['ask']);

  await terminal.shows(/^. Work/);
  project.write('half', '');
  await terminal.shows(/^Half\n. Work/);
  project.write('end', '');

  expect(await terminal.exitCode()).toBe(0);
  expect((await project.runs())[0].stepOutputs.handle).toBe('Work...\nHalf\nWork: done\n');
});
