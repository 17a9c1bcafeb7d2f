// Cuecard is on no registry, so a project gets the running copy as a tarball, however that copy was installed.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { CuecardError, messageOf } from '../../base/errors.ts';
import { processCommand } from '../../base/process-command.ts';
import { OWN_DIST } from '../own-package.ts';

export interface OwnManifest {
  version: string;
  engines: Record<string, string>;
  dependencies: Record<string, string>;
  devDependencies: Record<string, string>;
}

export const OWN_ROOT = path.dirname(OWN_DIST);

export function ownManifest(): OwnManifest {
  return JSON.parse(fs.readFileSync(path.join(OWN_ROOT, 'package.json'), 'utf8'));
}

/** Packs the running copy, and gives the tarball's name and content. Not by `exec()`, which a retry would skip. */
export async function packOwnCopy(): Promise<{ name: string; content: Buffer }> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'cuecard-'));
  const manifest = ownManifest();
  const name = `cuecard-${manifest.version}.tgz`;

  try {
    for (const each of ['dist', 'LICENSE', 'README.md'].filter((file) => fs.existsSync(path.join(OWN_ROOT, file))))
      fs.cpSync(path.join(OWN_ROOT, each), path.join(folder, each), { recursive: true });
    // Its scripts would build it again, from sources that an installed copy does not have.
    fs.writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ ...manifest, scripts: undefined }, null, 2));
    const npm = await processCommand('npm', ['pack', '--loglevel=error', '--pack-destination', folder], {
      cwd: folder,
    });
    await promisify(execFile)(npm.program, npm.args, npm.options);

    return { name, content: fs.readFileSync(path.join(folder, name)) };
  } catch (cause) {
    const problem = `npm cannot pack this copy of Cuecard. Is it on the PATH? ${messageOf(cause)}`;
    throw new CuecardError('command_failed', problem, { cause });
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}
