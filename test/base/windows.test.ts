// Windows is faked here: the platform's name, and stand-ins for cmd.exe, taskkill and PowerShell that note their words.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { endLeftoverGroup } from '../../src/base/process-groups.ts';
import { identify } from '../../src/base/process-identity.ts';
import { livenessOf } from '../../src/run/model/liveness.ts';
import { bin, createProject, scratchFolder } from '../support/project.ts';
import { openProgram } from '../support/pty.ts';
import { watchStart } from '../support/watch-start.ts';
import { command } from '../toolchain/support.ts';

const FAKE = path.join(root, 'test/support/fake-windows.cjs');

/** A folder for the PATH. Each script first notes its arguments, which `callsOf` gives. */
function standIns(scripts) {
  const folder = scratchFolder();
  for (const [name, script] of Object.entries(scripts)) {
    const content = name.endsWith('.cmd') ? '@echo off' : `#!/bin/sh\necho "$*" >> "$0.log"\n${script}\n`;
    fs.writeFileSync(path.join(folder, name), content, { mode: 0o755 });
  }

  const callsOf = (name) => {
    const log = path.join(folder, `${name}.log`);
    return fs.existsSync(log) ? fs.readFileSync(log, 'utf8').trimEnd().split('\n') : [];
  };

  return { folder, callsOf, PATH: `${folder}:${process.env.PATH}` };
}

describe('recovery', () => {
  /** Makes this process take itself for Windows, and gives the identity of a program that is running. */
  function onWindows(scripts) {
    const { PATH, callsOf } = standIns(scripts);
    const child = spawn('sleep', ['60']);
    const platform = Object.getOwnPropertyDescriptor(process, 'platform');
    vi.stubEnv('PATH', PATH);
    Object.defineProperty(process, 'platform', { value: 'win32' });
    onTestFinished(() => {
      Object.defineProperty(process, 'platform', platform);
      vi.unstubAllEnvs();
      child.kill();
    });

    return { callsOf, child, identity: identify(child.pid) };
  }

  const SILENT_SINCE = '2020-01-01T12:00:00.000Z';

  test('never kills by the id of a program that a dead process had started', async () => {
    const { identity, callsOf } = onWindows({ taskkill: '' });

    await endLeftoverGroup(identity);
    expect(callsOf('taskkill')).toEqual([]);
  });

  test.each([
    ['is busy', 'echo 2020-01-01T11:59:59.1234567Z', 'alive'],
    ['has passed its id on', 'echo 2020-01-01T12:00:01.1234567Z', 'dead'],
    ['cannot be looked up', 'exit 1', 'alive'],
  ])('a silent process that %s', (_name, script, liveness) => {
    const { identity, callsOf } = onWindows({ 'powershell.exe': script });
    const worker = { ...identity, heartbeatAt: SILENT_SINCE };

    expect([livenessOf(worker), livenessOf(worker)]).toEqual([liveness, liveness]);
    expect(callsOf('powershell.exe')).toEqual([expect.stringContaining(`ProcessId=${identity.pid}'`)]);
  });

  test('asks PowerShell nothing about a process that beats, has gone, or is on another machine', async () => {
    const { identity, callsOf, child } = onWindows({ 'powershell.exe': '' });

    expect(livenessOf({ ...identity, heartbeatAt: new Date().toISOString() })).toBe('alive');
    expect(livenessOf({ ...identity, host: 'other', heartbeatAt: SILENT_SINCE })).toBe('dead');
    await new Promise((resolve) => child.once('exit', resolve).kill());
    expect(livenessOf({ ...identity, heartbeatAt: new Date().toISOString() })).toBe('dead');
    expect(callsOf('powershell.exe')).toEqual([]);
  });
});

describe('exec()', () => {
  function running(body, scripts) {
    const programs = standIns({ 'cmd.exe': '', taskkill: 'kill -9 "$2"', ...scripts });
    const env = { PATH: programs.PATH, PATHEXT: '.COM;.EXE;.BAT;.CMD;.JS', NODE_OPTIONS: `--require ${FAKE}` };

    return { ...programs, project: createProject({ 'commands/go.js': command('', body) }, env) };
  }

  test('starts a batch file through cmd.exe, with every argument in quotes', async () => {
    const args = JSON.stringify(['install', 'a & calc', 'b" & calc', '%PATH%', '']);
    const { project, callsOf, folder } = running(`await io.exec('npm', ${args});`, { 'npm.cmd': '' });

    expect(await project.run(['go'])).toMatchObject({ code: 0, stderr: '' });
    expect(callsOf('cmd.exe')).toEqual([
      `/d /e:on /v:off /s /c ""${folder}/npm.cmd" "install" "a & calc" "b"" & calc" "%%cd:~,%PATH%%cd:~,%" """`,
    ]);
  });

  test('refuses a line break, at which cmd.exe would begin another command', async () => {
    const { project, callsOf } = running("await io.exec('npm', ['a\\ncalc']);", { 'npm.cmd': '' });

    expect((await project.run(['go'])).stderr).toContain('could not be started: a batch file cannot take a line break');
    expect(callsOf('cmd.exe')).toEqual([]);
  });

  test('finds a batch file by its path, and on a PATH that is spelled otherwise', async () => {
    const body =
      "await io.exec('./build', [], { cwd: 'tools' }); await io.exec('build', [], { env: { Path: process.env.PATH + ':tools' } });";
    const { project, callsOf, folder } = running(body, {});
    project.write('tools/build.bat', '');

    const ended = await project.run(['go'], '', { env: { comspec: path.join(folder, 'cmd.exe') } });
    expect(ended).toMatchObject({ code: 0, stderr: '' });
    expect(callsOf('cmd.exe')).toEqual(Array(2).fill(expect.stringContaining(`"${project.dir}/tools/build.bat"`)));
  });

  test('leaves cmd.exe out for an .exe, and for a batch file that is only in the current folder', async () => {
    const body = "await io.exec('tool.exe', ['a & b']); await io.exec('absent', []);";
    const { project, callsOf } = running(body, { 'tool.exe': '', 'tool.cmd': '' });
    project.write('absent.cmd', '');

    expect((await project.run(['go'])).stderr).toContain('it is not installed, or not on the PATH');
    expect([callsOf('tool.exe'), callsOf('cmd.exe')]).toEqual([['a & b'], []]);
  });

  test('ends a program once at its timeout', async () => {
    const { project, callsOf } = running("await io.exec('sleep', ['60'], { timeout: 50 });", {});

    expect((await project.run(['go'])).stderr).toContain('did not finish');
    expect(callsOf('taskkill')).toEqual([expect.stringMatching(/^\/pid \d+ \/t \/f$/)]);
  });

  test('does not kill by the id of a program that has exited, while its pipes are still held', async () => {
    // The background job speaks only once its shell has been reaped.
    const script = "'(while kill -0 $$ 2>/dev/null; do sleep 0.05; done; echo gone; sleep 3) &'";
    const body = `await io.exec('sh', ['-c', ${script}], { onOutput: () => process.kill(process.pid, 'SIGINT') });`;
    const { project, callsOf } = running(body, { taskkill: '' });

    expect((await project.run(['go'])).code).toBe(130);
    expect(callsOf('taskkill')).toEqual([]);
  });

  test('loads nothing for Windows elsewhere', async () => {
    const { scripts } = await watchStart(
      createProject({ 'commands/go.js': command('', "await io.exec('true', []);") }),
      ['go'],
    );
    const names = scripts.map(({ name }) => name).join();

    expect(names).toContain('child-process');
    expect(names).not.toContain('windows');
  });
});

test('make:app packs and installs with npm.cmd', async () => {
  const { version } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  const { PATH, callsOf } = standIns({ 'npm.cmd': '', 'cmd.exe': `touch cuecard-${version}.tgz` });
  const project = createProject({}, { PATH, TEMP: scratchFolder(), NODE_OPTIONS: `--require ${FAKE}` });

  const ended = await project.run(['make:app', 'shop', '--no-interaction']);
  expect(ended.code, ended.stderr).toBe(0);
  expect(callsOf('cmd.exe').map((line) => /npm\.cmd" "(\w+)"/.exec(line)?.[1])).toEqual(['pack', 'install']);
});

test('a prompt reaches the console when stdin is the list and stderr is a file', async () => {
  const project = createProject({}, { NODE_OPTIONS: `--require ${FAKE}` });
  const line = `printf 'red\\ngreen\\n' | '${process.execPath}' '${bin}' prompt:select Colour >chosen 2>errors`;
  const terminal = openProgram(project, '/bin/sh', ['-c', line]);

  await terminal.shows('green');
  terminal.press('down', 'enter');
  expect([await terminal.exitCode(), project.read('chosen')]).toEqual([0, 'green\n']);
});

test('mcp:serve never reads and writes on one pipe', async () => {
  const watcher = `
    const net = require('node:net');
    net.Socket = new Proxy(net.Socket, {
      construct(Socket, [options], target) {
        const socket = Reflect.construct(Socket, [options], target);
        if (options?.fd > 2) require('node:fs').appendFileSync('pipes', JSON.stringify([socket.readable, socket.writable]));
        return socket;
      },
    });`;
  const project = createProject({ 'cuecard.config.js': 'export default { mcp: {} };', 'watcher.cjs': watcher });
  const server = project.start(['mcp:serve'], { env: { NODE_OPTIONS: '--require ./watcher.cjs' } });
  const params = { protocolVersion: '2025-06-18', capabilities: {}, clientInfo: { name: 'test', version: '1' } };

  server.child.stdin.write(`${JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'initialize', params })}\n`);
  await expect.poll(() => server.printed.stdout).toContain('serverInfo');
  server.child.stdin.end();

  expect([(await server.finished).code, project.read('pipes')]).toEqual([0, '[true,false][false,true]']);
});
