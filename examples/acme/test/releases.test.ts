import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { type CommandTest, testCommand } from 'cuecard/testing';
import { expect, onTestFinished, test, vi } from 'vitest';
import importCustomers from '../commands/customers/import.ts';
import { Ci } from '../modules/releases/ci.ts';
import releases from '../modules/releases/module.ts';

/** Gives a function that tests command lines, all on the same five new hosts. */
function onNewHosts(start: Ci['start'] = () => {}): (commandLine: string) => CommandTest {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'acme-'));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));

  return (commandLine) =>
    testCommand(releases, commandLine).withSettings('releases', { folder }).withService(Ci, { start });
}

async function versionsOn(acme: (commandLine: string) => CommandTest): Promise<string[]> {
  return Object.values((await acme('release:hosts').run()).result as Record<string, string>);
}

test('a release reaches every host, though its process restarts at every wait', async () => {
  const startBuild = vi.fn();
  const acme = onNewHosts(startBuild);

  await acme('release 1.1.0')
    .withRestarts()
    .expectsApproval('ops', true)
    .expectsApproval('qa', true)
    .expectsCallback('ci', { passed: true })
    .expectsSleep({ for: '30m', label: 'Bake' })
    .expectsBatch('deploy', { done: 5 })
    .expectsChildRun('release:deploy', { host: 'web-5', version: '1.1.0' })
    .expectsOutput('1.1.0 is live.')
    .run();

  expect(startBuild).toHaveBeenCalledOnce();
  expect(await versionsOn(acme)).toEqual(Array(5).fill('1.1.0'));
});

test('a release that is not healthy is rolled back', async () => {
  const acme = onNewHosts();

  await acme('release 1.1.0 --alone --unhealthy')
    .withLines(['yes', 'yes'])
    .expectsCallback('ci', { passed: true })
    .expectsOutput('web-5 is back on 1.0.0.')
    .expectsRollback()
    .expectsExitCode(1)
    .run();

  expect(await versionsOn(acme)).toEqual(Array(5).fill('1.0.0'));
});

test('so is one that CI never reports on', async () => {
  const acme = onNewHosts();

  const { error } = await acme('release 1.1.0 --alone')
    .withLines(['yes', 'yes'])
    .expectsCallbackTimeout('ci')
    .expectsRollback()
    .expectsExitCode(1)
    .run();

  expect(error).toMatchObject({ code: 'wait_timeout' });
});

test('one rejection ends a release before it touches a host', async () => {
  const { children } = await onNewHosts()('release 1.1.0')
    .expectsApproval('ops', false)
    .expectsOutput('Operations said no.')
    .expectsExitCode(1)
    .run();

  expect(children).toEqual([]);
});

test('the import tries again when the CRM is busy, and reports the rows that it refuses', async () => {
  await testCommand(importCustomers, '--rows=700').expectsBatch('import', { done: 699, failed: 1 }).run();
});
