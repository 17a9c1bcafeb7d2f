import fs from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { describeOnBoth } from '../support/databases.ts';
import { flowFile } from '../support/flow-file.ts';
import { serveInProcess } from './in-process.ts';

async function openFilePrompt(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const server = await serveInProcess({
    'cuecard.config.js': "export default { name: 'acme', web: { commands: ['*'], log() {} } };",
    'commands/take.js': flowFile({}, "take: async () => (await file('File')).name"),
  });
  const run = await server.begin('take');

  async function upload(body = 'content') {
    const url = `${server.url}/api/runs/${run.id}/uploads?promptId=${run.prompt.id}&name=a.txt`;
    const headers = { authorization: `Bearer ${server.token}` };
    const response = await fetch(url, { method: 'POST', headers, body, duplex: 'half' });

    return { status: response.status, ...(await response.json()) };
  }

  return { server, run, upload };
}

/** A body whose end comes only with `rest`. */
async function* slowly(rest) {
  yield Buffer.from('start');
  await rest;
}

describeOnBoth('uploads', ({ env }) => {
  test('of 59 at once after 5 earlier ones, 50 in all are taken', async () => {
    const { upload } = await openFilePrompt(env());
    await Promise.all(Array.from({ length: 5 }, () => upload()));

    const pause = new Promise((resolve) => setTimeout(resolve, 200));
    const replies = await Promise.all(Array.from({ length: 59 }, () => upload(slowly(pause))));
    const refused = replies.filter(({ status }) => status !== 201);

    expect(refused).toHaveLength(14);
    for (const reply of refused)
      expect(reply).toMatchObject({ status: 409, error: { message: expect.stringContaining('50 uploads') } });
  });

  test('to a full disk name the cause, and work once there is room', async () => {
    const { server, run, upload } = await openFilePrompt(env());
    const full = Object.assign(new Error('ENOSPC: no space left on device, write'), {
      code: 'ENOSPC',
      syscall: 'write',
    });
    const writing = vi.spyOn(fs.promises, 'writeFile').mockRejectedValue(full);
    onTestFinished(() => writing.mockRestore());

    // With PostgreSQL, this machine's disk is written when the answer names the upload.
    const first = await upload();
    const refusal = first.id ? await server.submit(run, first.id) : { status: first.status, body: first };
    expect(refusal).toMatchObject({
      status: 503,
      body: { error: { code: 'store_failed', message: expect.stringContaining('disk is full') } },
    });

    writing.mockRestore();
    expect((await server.answer(run, (await upload()).id)).result).toBe('a.txt');
  });
});
