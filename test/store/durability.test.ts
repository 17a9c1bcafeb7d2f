// What must reach the disk before a run counts on it. No test can cut the power, so these watch the calls.
import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openStore } from '../../src/store/open.ts';
import { scratchFolder } from '../support/project.ts';

/** Opens a new database, two new folders deep. `flushed` gives the folders flushed since it was last called. */
async function openWatched() {
  const top = scratchFolder();
  const inodes = [];
  const { fsyncSync } = fs;
  const spy = vi.spyOn(fs, 'fsyncSync').mockImplementation((descriptor) => {
    inodes.push(fs.fstatSync(descriptor).ino);
    fsyncSync(descriptor);
  });
  const { store } = await openStore({ env: { CUECARD_DATABASE: path.join(top, 'a/b/runs.db') } });
  onTestFinished(async () => {
    spy.mockRestore();
    await store.close();
  });

  function flushed() {
    const seen = inodes.splice(0);
    const names = ['.', ...fs.readdirSync(top, { recursive: true })].sort();

    return names.filter(
      (name) => fs.statSync(path.join(top, name)).isDirectory() && seen.includes(fs.statSync(path.join(top, name)).ino),
    );
  }

  return { store, flushed };
}

test('a new database is flushed with the folders made for it, and commits go past the cache of a Mac', async () => {
  const { store, flushed } = await openWatched();

  expect(flushed()).toEqual(['.', 'a', 'a/b']);
  expect(await store.connection.readOne('SELECT * FROM pragma_synchronous')).toEqual({ synchronous: 2 });
  expect(await store.connection.readOne('PRAGMA fullfsync')).toEqual({ fullfsync: 1 });
});

test("an upload's folders are flushed before its row is stored", async () => {
  const { store, flushed } = await openWatched();
  let before = [];
  vi.spyOn(store.connection, 'write').mockImplementation(async () => {
    before = flushed();
  });
  flushed();

  await store.files.add({ runId: 'run', id: 'file', promptId: 'p', name: 'a.txt', size: 1 }, [Buffer.from('a')]);
  expect(before).toEqual(['a/b', 'a/b/runs.files', 'a/b/runs.files/run', 'a/b/runs.files/run/file']);
});
