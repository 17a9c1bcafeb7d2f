import { scryptSync } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { expect, vi } from 'vitest';
import { root } from '../../scripts/project.js';
import { openSqlite } from '../../scripts/sqlite.js';
import { createProject } from '../support/project.ts';

export const PASSWORD = 'change this password';

/** A copy of the example host, without what running it has left behind. */
export function createNotes(files = {}) {
  const folder = path.join(root, 'examples/notes');
  const names = fs
    .readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /^\w.*\.(ts|yaml)$/.test(name));
  const project = createProject({
    ...Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(folder, name))])),
    ...files,
  });
  for (const name of ['@photostructure', 'tsx'])
    fs.symlinkSync(path.join(root, 'node_modules', name), path.join(project.dir, 'node_modules', name));

  async function host(port = 0) {
    const server = project.launch(process.execPath, ['--import', 'tsx', 'server.ts'], { env: { PORT: String(port) } });
    await vi.waitFor(() => expect(server.printed.stdout || server.printed.stderr).toMatch(/Serving/), {
      timeout: 30_000,
    });
    const url = server.printed.stdout.match(/http:\S+/)[0];

    return { ...server, url, port: new URL(url).port, link: () => server.printed.stderr.match(/http:\S+/g).at(-1) };
  }

  return { ...project, host };
}

/** What every way of installing the example must come to. */
export function expectInstalled({ dir }) {
  const database = openSqlite(path.join(dir, 'storage/notes.db'), { readOnly: true });
  const users = database.prepare('SELECT * FROM users').all();
  const notes = database.prepare('SELECT text FROM notes').pluck().all();
  database.close();

  const [salt, hash] = users[0].password.split(':');
  expect(users).toMatchObject([{ email: 'ada@example.com', role: 'admin' }]);
  expect(scryptSync(PASSWORD, salt, 32).toString('hex')).toBe(hash);
  expect(notes).toEqual(["Welcome to Ada's notes"]);
  expect(fs.readFileSync(path.join(dir, '.env'), 'utf8')).toBe(
    `SITE_NAME="Ada's notes"\nDATABASE_FILE=storage/notes.db\n`,
  );
  expect(fs.readdirSync(path.join(dir, 'storage'))).toEqual(['notes.db']);
  expect(fs.existsSync(path.join(dir, '.installed'))).toBe(true);
}
