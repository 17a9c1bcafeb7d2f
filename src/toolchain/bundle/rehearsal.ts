// Compiling Cuecard takes much of a start, so a bundle carries the bytecode of what a command needs. The engine
// compiles a function at its first call, which is why a stand-in command has to run before the bytecode is taken.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { loadCommand } from '../../command/load.ts';
import { engineName, type Manifest } from '../bundled/format.ts';
import { programOf, type Stored } from './blocks.ts';

const DEFINITION = { signature: 'greet {name} {--y|yell} {--times=1}', description: 'Greet' };

/** The record of the runtime's bytecode. There is none if the rehearsal fails, as the bundle is only slower without. */
export async function rehearse(records: readonly Stored[], { runtime }: Manifest): Promise<Stored[]> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cuecard-'));
  const own = records.filter(({ key }) => path.posix.dirname(key) === path.posix.dirname(runtime));
  const manifest: Manifest = {
    name: 'rehearsal',
    version: '',
    filesFolder: 'files',
    runtime,
    config: 'cuecard.config.js',
    configs: ['cuecard.config.js'],
    commandFolders: ['commands'],
    leftOut: {},
  };
  const save = `.then((script) => require('node:fs').writeFileSync('bytecode', script.createCachedData()))`;

  try {
    fs.writeFileSync(path.join(folder, 'rehearsal.cjs'), programOf(manifest, [...own, ...standIns(runtime)]) + save);
    await promisify(execFile)(process.execPath, ['rehearsal.cjs', 'greet', 'Ada', '--yell'], { cwd: folder, env: {} });
    const value = fs.readFileSync(path.join(folder, 'bytecode'), 'base64');

    return [{ kind: 'bytecode', key: engineName(), value, isPlain: true }];
  } catch {
    return [];
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function standIns(runtime: string): Stored[] {
  const links = { cuecard: path.posix.join(runtime, '../index.js') };
  const unit = (key: string, call: string): Stored => ({
    kind: 'unit',
    key,
    value: { code: `module.exports = require('cuecard').${call}`, links },
  });
  const { spec } = loadCommand(Object.assign(class {}, { definition: DEFINITION }));
  const handle = "handle: (io) => io.line(io.argument('name') + io.option('yell'))";

  return [
    unit('cuecard.config.js', "defineConfig({ name: 'rehearsal' })"),
    unit('greet.js', `defineCommand({ ...${JSON.stringify(DEFINITION)}, ${handle} })`),
    { kind: 'command', key: 'commands/ greet', value: { file: 'greet.js', isDirect: true, spec } },
  ];
}
