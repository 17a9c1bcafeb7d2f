// Prompts and work whose `await` was forgotten.
import { expect, test } from 'vitest';
import { createProject } from '../support/project.ts';

const flowOf = (
  first,
  second = '',
) => `import { confirm, download, FlowCommand, form, progress, spin, stream, task, text } from 'cuecard';
  const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
  export default class extends FlowCommand({}) {
    promptFlowSteps() { return ['first', 'second']; }
    async first() { ${first} }
    async second() { ${second} }
  }`;

test.each([
  "if (confirm('Sure?')) this.line('Done');",
  "if (this.confirm('Sure?')) await new Promise((resolve) => setTimeout(resolve, 50));",
  "this.answer = text('Sure?');",
  "form({ label: 'Sure?', fields: { sure: { kind: 'text', label: 'Sure' } } });",
])('a prompt without await fails its step: %s', async (body) => {
  const project = createProject({ 'commands/go.js': flowOf(body, "this.line('Second');") });
  const { code, stdout, stderr } = await project.run(['go', '--answer', 'sure=no']);

  expect(stderr).toContain('The step first of go went on without the answer to "Sure?". Put "await" before');
  expect([code, stdout.includes('Second')]).toEqual([1, false]);
  expect(await project.runs()).toMatchObject([{ status: 'failed', failedAtStep: 'first' }]);
});

test.each([
  "return confirm('Sure?');",
  "await Promise.all([confirm('Sure?')]);",
  "await Promise.all([confirm('Sure?'), this.exec('true'), this.once('a', () => 1)]);",
  "await confirm('Sure?').then(String).finally(() => {});",
  "const later = confirm('Sure?'); await new Promise((resolve) => setTimeout(resolve, 50)); await later;",
])('every way of waiting counts: %s', async (body) => {
  const project = createProject({ 'commands/go.js': flowOf(body) });

  expect(await project.run(['go', '--answer', 'sure=no'])).toMatchObject({ code: 0 });
});

test.each([
  "await this.exec('touch', ['done']);",
  "await this.once('touch', () => process.getBuiltinModule('node:fs').writeFileSync('done', ''));",
])('no effect starts behind a prompt without await: %s', async (effect) => {
  const project = createProject({ 'commands/go.js': flowOf(`if (confirm('Sure?')) ${effect}`) });
  const { code, stderr } = await project.run(['go', '--answer', 'sure=no']);

  expect(stderr).toContain('went on without the answer to "Sure?"');
  expect([code, project.exists('done')]).toEqual([1, false]);
});

test.each([
  "this.exec('sh', ['-c', 'sleep 0.1; echo First']);",
  "this.once('a', async () => { await pause(); this.line('First'); });",
  "this.call('other');",
  "spin('Working', async () => { await pause(); this.line('First'); });",
  "task('Working', async () => { await pause(); this.line('First'); });",
  "progress({ label: 'Working', steps: 1 }, async () => { await pause(); this.line('First'); });",
  "stream((async function* () { await pause(); yield 'First'; })());",
  "await this.once('a', () => { this.exec('sh', ['-c', 'sleep 0.1; echo First']); });",
])('a step ends only after work that it did not await: %s', async (body) => {
  const project = createProject({
    'commands/go.js': flowOf(body, "this.line('Second');"),
    'commands/other.js': flowOf('await pause();', "this.line('First');"),
  });

  expect(await project.run(['go'])).toMatchObject({ code: 0, stdout: 'First\nSecond\n' });
});

test('a download that is not awaited is whole before the next step', async () => {
  const body = "download({ name: 'a.txt', content: (async function* () { await pause(); yield 'Whole'; })() });";
  const project = createProject({ 'commands/go.js': flowOf(body, "await this.exec('cat', ['a.txt']);") });

  expect(await project.run(['go'])).toMatchObject({ code: 0, stdout: expect.stringContaining('Whole') });
});

test('work that fails without await fails its step, and a retry does it again', async () => {
  const body = "this.exec('sh', ['-c', 'sleep 0.1; test -e mended']);";
  const project = createProject({ 'commands/go.js': flowOf(body, "this.line('Second');") });

  expect(await project.run(['go'])).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('code 1') });
  const [run] = await project.runs();
  expect(run).toMatchObject({ status: 'failed', failedAtStep: 'first' });

  project.write('mended', '');
  expect(await project.run(['runs:retry', run.id])).toMatchObject({ code: 0, stdout: 'Second\n' });
});

test('work with a catch() is left to go on beside later steps', async () => {
  const waitsForSecond = "this.exec('sh', ['-c', 'until test -e second; do sleep 0.02; done']).catch(() => {});";
  const project = createProject({ 'commands/go.js': flowOf(waitsForSecond, "await this.exec('touch', ['second']);") });

  expect(await project.run(['go'])).toMatchObject({ code: 0, stderr: '' });
});
